// One call from Python on a batch.
#pragma once

#include "binding/arrays.hpp"
#include "binding/interpreter.hpp"
#include "binding/part.hpp"
#include "jobs/pipeline.hpp"

namespace rc {

using nb::handle;

// One call on a batch.
struct Call : StandardArithmetic, Arguments {
  int workers;

  Call(handle shape, int workers) : Arguments(shape), workers(workers) {}

  void run(const std::function<void(Shift&)>& job) const {
    try {
      Interpreter::without_lock([&] { rc::run(cells, workers, Interpreter::signalled, job); });
    } catch (const Interrupted&) {
      throw nb::python_error();
    }
  }
};

// A call that takes each region through the pipeline.
struct RegionCall : Call {
  Regions regions;
  std::uint8_t* status;

  RegionCall(handle shape, int workers, handle packed, handle statuses)
      : Call(shape, workers), regions(Arguments::regions(packed)), status(output<std::uint8_t>(statuses)) {}

  void work(Target&& target, Shift& shift) const { Pipeline(regions, target, status).work(shift); }
};

}  // namespace rc
