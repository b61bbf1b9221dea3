// Element matrices and vectors, as fixed combinations of a region's moments on the reference triangle.
#pragma once

#include "jobs/pipeline.hpp"

namespace rc {

// Each entry is Σ metric·(Σ coefficient·moment). The metrics are eₖ·eₗ/|J| = |J|·∇λₖ·∇λₗ, with eₖ the side opposite
// vertex k, for kl = 00, 11, 22, 01, 12, 20; the seventh is |J|, twice the area.
struct ElementForm {
  struct Term {
    std::int64_t entry, metric, moment, coefficient;
  };
  struct Scale {
    std::int64_t first, second;  // the entry's error is measured against the root of these two entries' product
  };
  static constexpr int kAreaMetric = 6;

  int degree;
  const Term* terms;  // sorted by entry and metric
  int term_count;
  const Scale* scales;  // one an entry; those that they name come first
  int entry_count;
  const std::int64_t* layout;  // for each vertex as v₀, the entry of each output
  int output_count;
};

class ElementMatrices final : public Target {
 public:
  ElementMatrices(const ElementForm& form, const Operand& triangles, double* values)
      : form_(form),
        triangles_(triangles),
        values_(values),
        moments_(form.degree),
        entries_(form.entry_count),
        roots_(form.entry_count),
        rounded_(form.entry_count) {
    combine(reference_moments(form.degree).data(), whole_parts_);
    for (int e = 0; e < form.entry_count; ++e) {
      scale_count_ = std::max({scale_count_, form.scales[e].first + 1, form.scales[e].second + 1});
    }
  }

  LaneSet whole(const Group& group, const Ball& area) override {
    int turn[kLanes] = {};
    return store(group, group.used, turn, whole_parts_, area);
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    section.divide(effort);
    int turn[kLanes] = {};
    for_lanes(section.cut, [&](int lane) { turn[lane] = section.nearest_vertex(lane); });
    combine(section.integrate(reference_frame(turn), moments_), cut_parts_);
    return store(group, section.cut, turn, cut_parts_, area);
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

  void find_metrics(const Group& group, const int* turn, const Ball& area, Ball* metric) const {
    metric[ElementForm::kAreaMetric] = area;
    if (form_.terms[0].metric == ElementForm::kAreaMetric) return;
    Point<Lanes> vertex[3], turned[3];
    read_points<3>(triangles_, group, vertex);
    for (int k = 0; k < 3; ++k) {
      turned[k] = {make_lanes([&](int lane) { return vertex[(k + turn[lane]) % 3].x[lane]; }),
                   make_lanes([&](int lane) { return vertex[(k + turn[lane]) % 3].y[lane]; })};
    }
    Point<Ball> side[3];
    for (int k = 0; k < 3; ++k) side[k] = edge<Ball>(turned[next(k)], turned[previous(k)]);
    Ball inverse = Ball::constant(1) / area;
    for (int k = 0; k < 3; ++k) {
      metric[k] = dot(side[k], side[k]) * inverse;
      metric[3 + k] = dot(side[k], side[next(k)]) * inverse;
    }
  }

  // An entry is at most its scale (Cauchy and Schwarz), so rounding it costs 2^-53 of that. The radius may cost 2^-56,
  // twice over where a ball that holds zero is written as zero.
  LaneSet store(const Group& group, LaneSet lanes, const int* turn, const std::vector<Part>& parts, const Ball& area) {
    Ball metric[7] = {};
    find_metrics(group, turn, area, metric);
    std::fill(entries_.begin(), entries_.end(), Ball{});
    for (const Part& part : parts) entries_[part.entry] = mul_add(part.sum, metric[part.metric], entries_[part.entry]);
    for (int e = 0; e < scale_count_; ++e) roots_[e] = root(entries_[e].lower_size());
    for (int e = 0; e < form_.entry_count; ++e) {
      const Ball& entry = entries_[e];
      Lanes scale = roots_[form_.scales[e].first] * roots_[form_.scales[e].second];
      lanes &= lanes_where((entry.radius < 0x1p-56 * scale) & (scale < 0x1p1020));
      rounded_[e] = absolute(entry.middle()) > entry.radius ? entry.middle() : Lanes{};
    }
    for_lanes(lanes, [&](int lane) {
      const std::int64_t* layout = form_.layout + turn[lane] * form_.output_count;
      double* row = values_ + group.cell[lane] * form_.output_count;
      for (int k = 0; k < form_.output_count; ++k) row[k] = rounded_[layout[k]][lane];
    });
    return lanes;
  }

  const ElementForm& form_;
  const Operand& triangles_;
  double* values_;
  Moments moments_;
  std::int64_t scale_count_ = 0;
  std::vector<Part> whole_parts_, cut_parts_;
  std::vector<Ball> entries_;
  std::vector<Lanes> roots_, rounded_;
};

}  // namespace rc
