// Circles and ellipses on grids for Python.
#include "jobs/sweep.hpp"

#include <mutex>

#include "binding/call.hpp"

namespace rc::sweep {
namespace {

// A call on a number of tasks. One may be as long as many blocks of cells, so a block stands for just a few of them.
class SweepCall : public Call {
 public:
  // `packed` is (outer, inner, x edges, y edges, (image, kind, swapped), mask, numerator, denominator).
  SweepCall(Cell tasks, int workers, handle packed)
      : Call(nb::make_tuple((tasks + grain(tasks) - 1) / grain(tasks) * kBlock), workers),
        tasks_(tasks),
        batch(unpack(packed)) {}

  Range all_rows() const { return {0, batch.count[1]}; }

  // `make` gives each thread's function of a task.
  void run_tasks(const std::function<std::function<void(Cell)>(Aperture&)>& make) const {
    run([&](Shift& shift) {
      Aperture aperture(batch, shift.pulse);
      auto work = make(aperture);
      for (Block block; shift.take(block);) {
        Cell first = block.index * grain(tasks_);
        for (Cell task = first; task < std::min(tasks_, first + grain(tasks_)); ++task) work(task);
      }
    });
  }

 private:
  static Cell grain(Cell tasks) { return 1 + tasks / 256; }

  Batch unpack(handle packed) {
    auto shapes = [&](handle rows) { return rows.is_none() ? nullptr : table<Parameters>(rows).first; };
    auto plane = [](const Buffer& array) {
      return Plane{static_cast<const char*>(array->buf), array->strides[0], array->strides[1]};
    };
    auto [x, x_count] = table<double>(packed[2]);
    auto [y, y_count] = table<double>(packed[3]);
    Plane values = plane(values_.emplace(packed[4][0], PyBUF_STRIDES));
    Plane mask = packed[5].is_none() ? Plane{} : plane(mask_.emplace(packed[5], PyBUF_STRIDES));
    Image image(values, mask, nb::cast<char>(packed[4][1]), int((*values_)->itemsize), nb::cast<bool>(packed[4][2]));
    double numerator = nb::cast<double>(packed[6]), denominator = nb::cast<double>(packed[7]);
    return {shapes(packed[0]), shapes(packed[1]), {x, y}, {x_count - 1, y_count - 1}, image, numerator, denominator};
  }

  Cell tasks_;
  std::optional<Buffer> values_, mask_;

 public:
  const Batch batch;
};

void sweep_totals(Cell count, int workers, handle packed, double rtol, double atol, handle out, handle proven,
                  handle balls) {
  SweepCall call(count, workers, packed);
  double* value = call.output<double>(out);
  bool* is_proven = call.output<bool>(proven);
  ScalarBall* kept = call.output<ScalarBall>(balls);
  call.run_tasks([&](Aperture& aperture) {
    return [&, flux = Flux(aperture, {rtol, atol})](Cell shape) {
      if (!aperture.place(shape, call.all_rows(), true)) return;
      ScalarBall ball = flux.ball();
      is_proven[shape] = flux.round(ball, value[shape]);
      if (kept) kept[shape] = ball;
    };
  });
}

// The number of cells with which each shape shares area, or −1.
void sweep_counts(Cell count, int workers, handle packed, handle out) {
  SweepCall call(count, workers, packed);
  Cell* cells = call.output<Cell>(out);
  call.run_tasks([&](Aperture& aperture) {
    return [&](Cell shape) { cells[shape] = aperture.place(shape, call.all_rows(), false) ? aperture.cells() : -1; };
  });
}

// Each shape's values from its `starts` on, as CellValues writes them, in a task for each `band` of rows. With `cells`
// there must be one band. Returns the positions that are in doubt, as the bytes of an array.
nb::bytes sweep_values(Cell count, int workers, handle packed, int band, double rtol, double atol, handle starts,
                       handle out, handle cells, handle placed) {
  nb::object y_edges = packed[3];
  int rows = int(nb::len(y_edges)) - 1, bands = (rows + band - 1) / band;
  SweepCall call(count * bands, workers, packed);
  const Cell* start = call.table<Cell>(starts).first;
  double* value = call.output<double>(out);
  Cell* cell = call.output<Cell>(cells);
  bool* is_placed = call.output<bool>(placed);
  std::vector<Cell> in_doubt;
  std::mutex guard;
  call.run_tasks([&](Aperture& aperture) {
    return [&, values = CellValues(aperture, {rtol, atol}, value, cell)](Cell task) mutable {
      int first = int(task % bands) * band;
      is_placed[task] = aperture.place(task / bands, {first, std::min(rows, first + band)}, true);
      if (is_placed[task]) values.write(start[task / bands]);
      if (values.in_doubt.empty()) return;
      std::lock_guard lock(guard);
      in_doubt.insert(in_doubt.end(), values.in_doubt.begin(), values.in_doubt.end());
      values.in_doubt.clear();
    };
  });
  return nb::bytes(in_doubt.data(), in_doubt.size() * sizeof(Cell));
}

const Part sweep_part([](nb::module_& module) {
  auto any = nb::arg().none();
  module.def("sweep_totals", sweep_totals, any, any, any, any, any, any, any, any);
  module.def("sweep_counts", sweep_counts);
  module.def("sweep_values", sweep_values, any, any, any, any, any, any, any, any, any, any);
});

}  // namespace
}  // namespace rc::sweep
