// The extension module, built once for each instruction set. Separate modules keep the linker from merging an inline
// function compiled for one set into code that must run on another.
#include "binding/interpreter.hpp"
#include "binding/part.hpp"
#include "jobs/run.hpp"
#include "numbers/tables.hpp"
#include "numbers/wide.hpp"

namespace rc {
namespace {

// The instruction sets that this processor and its system allow, best last.
nb::list supported() {
  nb::list names;
  names.append("portable");
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) names.append("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    names.append("avx512");
  }
#endif
  return names;
}

void define(nb::module_& module) {
  {
    StandardArithmetic standard;
    tables.fill();
  }
  nb::set_leak_warnings(false);  // a daemon thread keeps its references to the end
  module.attr("BLOCK") = kBlock;
  module.attr("WORDS") = kWords;
  module.def("supported", supported);
  module.def("standard_call", [](nb::handle function, nb::handle arguments, nb::handle keywords) {
    StandardArithmetic standard;
    PyObject* result = enter_python([&] { return PyObject_Call(function.ptr(), arguments.ptr(), keywords.ptr()); });
    if (!result) throw nb::python_error();
    return nb::steal(result);
  });
  for (Part::Define define_part : Part::all()) define_part(module);
}

}  // namespace
}  // namespace rc

// The extra step expands RC_MODULE before NB_MODULE pastes it into names.
#define RC_DEFINE(name) NB_MODULE(name, module)
RC_DEFINE(RC_MODULE) { rc::define(module); }
