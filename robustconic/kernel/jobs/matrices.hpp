// Element matrices and vectors, as fixed combinations of a region's moments on the reference triangle.
#pragma once

#include "jobs/measures.hpp"

namespace rc {

// Each entry is |J|·Σ metric·(Σ coefficient·moment). The metrics are eₖ·eₗ/J² = ∇λₖ·∇λₗ, with eₖ the side opposite
// vertex k and |J| twice the area, for kl = 00, 11, 22, 01, 12, 20. A form without derivatives has only the metric 1.
struct ElementForm {
  struct Term {
    std::int64_t entry, metric, moment, coefficient;
  };
  struct Scale {
    std::int64_t first, second;  // the entry's error is measured against the root of these two entries' product
  };
  static constexpr int kUnitMetric = 6;

  int degree;
  const Term* terms;  // sorted by entry and metric
  int term_count;
  const Scale* scales;  // one an entry; those that they name come first
  int entry_count;
  const std::int64_t* turns;   // for each vertex as v₀, the place that each entry then has
  const std::int64_t* layout;  // the entry of each output
  int output_count;
};

class Entries final : public Measure {
 public:
  Entries(const ElementForm& form, const Operand& triangles)
      : form_(form), triangles_(triangles), moments_(form.degree), entries_(form.entry_count) {
    combine(reference_moments(form.degree).data(), whole_parts_);
  }

  int width() const override { return form_.entry_count; }

  const Ball* whole(const Group& group) override {
    int turn[kLanes] = {};
    return sum(group, turn, whole_parts_);
  }

  const Wide* whole_exactly(Cell) override { return nullptr; }
  const Wide& denominator(int) const override { return one_; }

  const Ball* cut(Section& section, const Group& group, Effort effort, LaneSet&) override {
    section.divide(effort);
    int turn[kLanes] = {};
    for_lanes(section.cut, [&](int lane) { turn[lane] = section.nearest_vertex(lane); });
    combine(section.integrate(reference_frame(turn), moments_), cut_parts_);
    sum(group, turn, cut_parts_);
    turned_ = entries_;
    for (int vertex : {1, 2}) {
      LaneSet lanes = 0;
      for_lanes(section.cut, [&](int lane) { lanes |= LaneSet(turn[lane] == vertex) << lane; });
      if (!lanes) continue;
      const std::int64_t* place = form_.turns + vertex * width();
      auto mask = mask_of(lanes);
      for (int e = 0; e < width(); ++e) entries_[e] = select(mask, turned_[place[e]], entries_[e]);
    }
    return entries_.data();
  }

 private:
  struct Part {
    Ball sum;
    std::int64_t entry, metric;
  };

  void combine(const Ball* moments, std::vector<Part>& parts) const {
    parts.clear();
    std::for_each_n(form_.terms, form_.term_count, [&](const ElementForm::Term& term) {
      if (parts.empty() || parts.back().entry != term.entry || parts.back().metric != term.metric) {
        parts.push_back({Ball{}, term.entry, term.metric});
      }
      parts.back().sum = mul_add(moments[term.moment], splat<Lanes>(double(term.coefficient)), parts.back().sum);
    });
  }

  const Ball* sum(const Group& group, const int* turn, const std::vector<Part>& parts) {
    if (form_.terms[0].metric == ElementForm::kUnitMetric) {
      for (const Part& part : parts) entries_[part.entry] = part.sum;
      return entries_.data();
    }
    std::array<Ball, 6> metric = metrics(group, turn);
    std::fill(entries_.begin(), entries_.end(), Ball{});
    for (const Part& part : parts) entries_[part.entry] = mul_add(part.sum, metric[part.metric], entries_[part.entry]);
    return entries_.data();
  }

  std::array<Ball, 6> metrics(const Group& group, const int* turn) const {
    Point<Lanes> vertex[3], turned[3];
    read_points<3>(triangles_, group, vertex);
    for (int k = 0; k < 3; ++k) {
      turned[k] = {make_lanes([&](int lane) { return vertex[(k + turn[lane]) % 3].x[lane]; }),
                   make_lanes([&](int lane) { return vertex[(k + turn[lane]) % 3].y[lane]; })};
    }
    Ball inverse = Ball::constant(1) / Area(triangles_, group).doubled;
    Point<Ball> slope[3];
    for (int k = 0; k < 3; ++k) {
      Point<Ball> side = edge<Ball>(turned[next(k)], turned[previous(k)]);
      slope[k] = {side.x * inverse, side.y * inverse};
    }
    std::array<Ball, 6> metric;
    for (int k = 0; k < 3; ++k) {
      metric[k] = dot(slope[k], slope[k]);
      metric[3 + k] = dot(slope[k], slope[next(k)]);
    }
    return metric;
  }

  const ElementForm& form_;
  const Operand& triangles_;
  const Wide one_ = Wide::exact(1);
  Moments moments_;
  std::vector<Part> whole_parts_, cut_parts_;
  std::vector<Ball> entries_, turned_;
};

// Writes the entries that are proven within their bound: those of a pipeline's triangles, or a mosaic's sums.
class ElementMatrices final : public Target {
 public:
  Entries measure;

  ElementMatrices(const ElementForm& form, const Operand& triangles, double* values)
      : measure(form, triangles),
        form_(form),
        values_(values),
        entries_(form.entry_count),
        roots_(form.entry_count),
        rounded_(form.entry_count) {
    for (int e = 0; e < form.entry_count; ++e) {
      scale_count_ = std::max({scale_count_, form.scales[e].first + 1, form.scales[e].second + 1});
    }
  }

  LaneSet whole(const Group& group, const Ball& area) override {
    scale(measure.whole(group), area);
    return store(group, group.used);
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    LaneSet vanishing = 0;
    scale(measure.cut(section, group, effort, vanishing), area);
    return store(group, section.cut);
  }

  bool accept(Cell cell, const ScalarBall* sums) {
    for (int e = 0; e < form_.entry_count; ++e) entries_[e] = broadcast(sums[e]);
    return store(Group(1, [&](Cell) { return cell; }), 1);
  }

 private:
  void scale(const Ball* entries, const Ball& area) {
    for (int e = 0; e < form_.entry_count; ++e) entries_[e] = entries[e] * area;
  }

  // An entry is at most its scale (Cauchy and Schwarz), so rounding it costs 2^-53 of that. The radius may cost 2^-56,
  // twice over where a ball that holds zero is written as zero.
  LaneSet store(const Group& group, LaneSet lanes) {
    for (int e = 0; e < scale_count_; ++e) roots_[e] = root(entries_[e].lower_size());
    for (int e = 0; e < form_.entry_count; ++e) {
      const Ball& entry = entries_[e];
      Lanes scale = roots_[form_.scales[e].first] * roots_[form_.scales[e].second];
      lanes &= lanes_where((entry.radius < 0x1p-56 * scale) & (scale < 0x1p1020));
      rounded_[e] = absolute(entry.middle()) > entry.radius ? entry.middle() : Lanes{};
    }
    for_lanes(lanes, [&](int lane) {
      double* row = values_ + group.cell[lane] * form_.output_count;
      for (int k = 0; k < form_.output_count; ++k) row[k] = rounded_[form_.layout[k]][lane];
    });
    return lanes;
  }

  const ElementForm& form_;
  double* values_;
  std::int64_t scale_count_ = 0;
  std::vector<Ball> entries_;
  std::vector<Lanes> roots_, rounded_;
};

}  // namespace rc
