// Shortens a positive rule on a triangle to at most one node a monomial, keeping its moments. Nodes are
// dealt into clusters, of which each round keeps a few (Litterer and Lyons, 2012).
#pragma once

#include "rules/elimination.hpp"
#include "rules/nodes.hpp"

namespace rc {

// Dubiner's orthogonal polynomials on the reference triangle, as products of a Legendre and a Jacobi polynomial.
class OrthogonalBasis {
 public:
  explicit OrthogonalBasis(int degree) : degree_(degree) {
    for (int i = 0; i <= degree; ++i) {
      legendre_.push_back({(2.0 * i + 1) / (i + 1), 0, i / (i + 1.0)});
      for (int j = 0; i + j <= degree; ++j) {
        double alpha = 2 * i + 1, n = j + 1, m = 2 * n + alpha, below = 2 * n * (n + alpha) * (m - 2);
        jacobi_.push_back({(m - 1) * m * (m - 2) / below, (m - 1) * alpha * alpha / below,
                           2 * (n + alpha - 1) * (n - 1) * m / below});
      }
    }
  }

  // Adds `weight` times each polynomial at (s, t) to sums that lie `stride` apart.
  RC_INLINE void add(Lanes s, Lanes t, Lanes weight, Lanes* sums, int stride) const {
    Lanes rest = 1.0 - t, along = s + s - rest, across = t + t - 1.0, before{};
    const Step* step = jacobi_.data();
    for (int i = 0; i <= degree_; ++i) {
      Lanes value = weight, last{};
      for (int j = 0; i + j <= degree_; ++j, ++step, sums += stride) {
        *sums += value;
        last = std::exchange(value, (step->slope * across + step->offset) * value - step->back * last);
      }
      before = std::exchange(weight, legendre_[i].slope * along * weight - legendre_[i].back * rest * rest * before);
    }
  }

 private:
  struct Step {  // of a three-term recurrence
    double slope, offset, back;
  };

  int degree_;
  std::vector<Step> legendre_, jacobi_;
};

class Recombination {
 public:
  Recombination(int degree, Pulse& pulse) : basis_(degree), most_nodes_(terms(degree)), table_(most_nodes_, pulse) {}

  // Vertex i is the one nearest to the nodes.
  void shorten(std::vector<Node>& nodes, int i) {
    while (int(nodes.size()) > most_nodes_) {
      int clusters = std::min(int(nodes.size()), table_.most_columns());
      if (!tabulate(nodes, i, clusters)) return;
      const double* factor = table_.factors();
      std::size_t kept = 0;
      for (std::size_t n = 0, cluster = 0; n < nodes.size();
           ++n, cluster = int(cluster) + 1 == clusters ? 0 : cluster + 1) {
        nodes[n].weight *= factor[cluster];
        if (nodes[n].weight > 0) nodes[kept++] = nodes[n];
      }
      nodes.resize(kept);
    }
  }

  // The same for points (s, t), whose weights become zero if they are dropped.
  void shorten(const Point<double>* at, double* weight, Cell count) {
    std::vector<Node> nodes(count);
    for (Cell n = 0; n < count; ++n) {
      nodes[n].at = {double(n), at[n].x, at[n].y};  // about vertex 0 its own coordinate is not read
      nodes[n].weight = std::exchange(weight[n], 0);
    }
    shorten(nodes, 0);
    for (const Node& node : nodes) weight[Cell(node.at[0])] = node.weight;
  }

 private:
  // A column of moments for each cluster, on the smallest copy of the triangle that holds the nodes. Fails if the
  // weights overflow.
  bool tabulate(const std::vector<Node>& nodes, int i, int clusters) {
    int j = next(i), k = next(j), count = int(nodes.size());
    double s = kInfinity, t = kInfinity, size = 0x1p-900, mass = 0;
    for (const Node& node : nodes) {
      s = std::min(s, node.at[j]);
      t = std::min(t, node.at[k]);
      mass += node.weight;
    }
    for (const Node& node : nodes) size = std::max(size, (node.at[j] - s) + (node.at[k] - t));
    if (!(mass < kInfinity)) return false;
    table_.start(clusters);
    for (int first = 0; first < count; first += clusters) {
      int last = std::min(first + clusters, count) - 1;
      for (int n = first; n <= last; n += kLanes) {
        auto of = [&](int c) { return make_lanes([&](int lane) { return nodes[std::min(n + lane, last)].at[c]; }); };
        Lanes weight = make_lanes([&](int lane) { return n + lane <= last ? nodes[n + lane].weight : 0; });
        basis_.add((of(j) - s) / size, (of(k) - t) / size, weight / mass, table_.row(0) + (n - first) / kLanes,
                   table_.stride());
      }
    }
    return true;
  }

  OrthogonalBasis basis_;
  int most_nodes_;
  Elimination table_;
};

}  // namespace rc
