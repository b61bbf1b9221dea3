// Geometric questions for Python: predicates on a batch or on one case, and crossings.
#include "jobs/predicates.hpp"

#include "binding/call.hpp"
#include "binding/plain.hpp"
#include "jobs/crossings.hpp"
#include "questions/conics.hpp"
#include "questions/points.hpp"

namespace rc {
namespace {

// The answer to one case, or None if it must take the general path.
template <class Predicate>
PyObject* answer_one(PyObject*, PyObject* const* argument, Py_ssize_t count) {
  return fast_answer([&] {
    constexpr int kFirstPoint = Predicate::kConic, kTriangle = kFirstPoint + Predicate::kPoints;
    if (count != kTriangle + Predicate::kTriangle) return kUndecided;
    Case given;
    for (int k = 0; k < Predicate::kPoints; ++k) {
      if (!Plain::point(argument[kFirstPoint + k], given.point[k])) return kUndecided;
    }
    if constexpr (Predicate::kTriangle) {
      if (Plain::points(argument[kTriangle], given.point + Predicate::kPoints, 3) != 3) return kUndecided;
    }
    if constexpr (Predicate::kConic) {
      given.f = PlainRegion::take_conic(argument[0]);
      if (!given.f) return kUndecided;
    }
    return decide_one<Predicate>(given);
  });
}

PyObject* one_in_region(PyObject*, PyObject* const* argument, Py_ssize_t count) {
  return fast_answer([&] {
    Point<double> point;
    if (count != 2 || !Plain::point(argument[1], point)) return kUndecided;
    const OneRegion* region = PlainRegion::take(argument[0]);
    return region ? region->contains(point) : kUndecided;
  });
}

PyObject* one_in_polygon(PyObject*, PyObject* const* argument, Py_ssize_t count) {
  return fast_answer([&] {
    Point<double> point, vertex[OnePolygon::kRoom];
    if (count != 2 || !Plain::point(argument[0], point)) return kUndecided;
    OnePolygon polygon(vertex, Plain::points(argument[1], vertex, OnePolygon::kRoom));
    return polygon.is_simple() ? polygon.locate(point) : kUndecided;
  });
}

PyObject* one_cell_covered(PyObject*, PyObject* const* argument, Py_ssize_t count) {
  return fast_answer([&] {
    if (count != 2) return kUndecided;
    Point<double> vertex[OnePolygon::kRoom];
    OnePolygon polygon(vertex, Plain::points(argument[1], vertex, OnePolygon::kRoom));
    const OneRegion* region = polygon.is_simple() ? PlainRegion::take(argument[0]) : nullptr;
    return region ? region->covers(polygon) : kUndecided;
  });
}

PyMethodDef containment_functions[] = {
    fast_function("one_in_region", one_in_region),
    fast_function("one_in_polygon", one_in_polygon),
    fast_function("one_cell_covered", one_cell_covered),
};

struct NamedPredicate {
  PyMethodDef one;
  void (*decide_block)(const Questions&, const Block&, int, std::int8_t*);
};

template <class Predicate>
NamedPredicate named(const char* name) {
  return {fast_function(name, answer_one<Predicate>), decide_block<Predicate>};
}

NamedPredicate named_predicates[] = {
    named<Orientation>("orientation"),
    named<Incircle>("incircle"),
    named<SegmentsMeet>("segments_meet"),
    named<PointInTriangle>("point_in_triangle"),
    named<SideOfConic>("side_of_conic"),
    named<ClosedSegmentCount>("closed_segment_count"),
    named<OpenSegmentCount>("open_segment_count"),
    named<SideOfTriangle>("side_of_triangle"),
    named<KindOfConic>("kind_of_conic"),
};

Questions read_questions(Call& call, handle f, handle points) {
  Questions questions{call.product(f), {}};
  for (handle operand : points) questions.points.push_back(call.operand(operand));
  return questions;
}

void predicate(handle shape, int workers, const char* name, handle packed_f, handle packed, int stages, handle out) {
  Call call(shape, workers);
  Questions questions = read_questions(call, packed_f, packed);
  std::int8_t* answers = call.output<std::int8_t>(out);
  for (const NamedPredicate& known : named_predicates) {
    if (std::strcmp(known.one.ml_name, name) != 0) continue;
    return call.run([&](Shift& shift) {
      for (Block block; shift.take(block);) known.decide_block(questions, block, stages, answers);
    });
  }
  throw nb::value_error("no such predicate");
}

// `cells` has each case's cell number as a float, and `polygons` is (points, vertices, rings, starts).
void locate_in_rings(handle shape, int workers, handle packed_points, handle cells, handle polygons, int stages,
                     handle out) {
  Call call(shape, workers);
  Operand points = call.operand(packed_points), numbers = call.operand(cells);
  auto [ring_starts, ring_ends] = call.table<Cell>(polygons[2]);
  Rings rings(call.table<Point<double>>(polygons[0]).first, call.table<Cell>(polygons[1]).first, ring_starts,
              ring_ends - 1);
  const Cell* starts = call.table<Cell>(polygons[3]).first;
  rings.build_boxes();
  call.run([&, answers = call.output<std::int8_t>(out)](Shift& shift) {
    for (Block block; shift.take(block);) {
      for (Cell at = block.begin; at < block.end; ++at) {
        if (at % 16 == 0) shift.pulse.check();
        Point<double> point;
        read_points<1>(points, at, &point);
        const Cell* own = starts + Cell(Rows<Cell>(numbers, at).at(0));
        answers[at] = std::int8_t(rings.locate(point, own[0], own[1], stages));
      }
    }
  });
}

void segment_crossings(handle shape, int workers, handle f, handle ends, handle counts, handle out) {
  Call call(shape, workers);
  Questions questions = read_questions(call, f, ends);
  call.run([&, counts = call.output<std::int8_t>(counts), out = call.output<Point<double>>(out)](Shift& shift) {
    for (Block block; shift.take(block);) cross_segments(questions, block, counts, out);
  });
}

void conic_crossings(handle shape, int workers, handle packed_f, handle packed_h, handle counts, handle out) {
  Call call(shape, workers);
  Product f = call.product(packed_f), h = call.product(packed_h);
  call.run([&, counts = call.output<std::int8_t>(counts), out = call.output<Point<double>>(out)](Shift& shift) {
    for (Block block; shift.take(block);) cross_conics(f, h, block, counts, out);
  });
}

// The incircle filter's value and error bound for rows of four points, so that tests can hold the bound by itself.
void incircle_estimates(handle points, handle out) {
  Call call(nb::tuple(), 1);
  auto [point, count] = call.table<Point<double>>(points);
  double* pair = call.output<double>(out);
  for (int row = 0; row < count / 4; ++row) {
    Point<Lanes> lanes[4];
    std::transform(point + 4 * row, point + 4 * row + 4, lanes, [](const auto& p) { return in_all_lanes(p); });
    Estimate estimate = Incircle::estimate(lanes);
    pair[2 * row] = estimate.value[0];
    pair[2 * row + 1] = estimate.error[0];
  }
}

const Part predicates_part([](nb::module_& module) {
  Plain::ndarray = reinterpret_cast<PyTypeObject*>(nb::module_::import_("numpy").attr("ndarray").ptr());
  for (NamedPredicate& known : named_predicates) define_fast(module, known.one);
  for (PyMethodDef& method : containment_functions) define_fast(module, method);
  module.def("predicate", predicate);
  module.def("locate_in_rings", locate_in_rings);
  module.def("segment_crossings", segment_crossings);
  module.def("conic_crossings", conic_crossings);
  module.def("incircle_estimates", incircle_estimates);
});

}  // namespace
}  // namespace rc
