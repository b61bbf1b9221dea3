// The extension module, built once for each instruction set. Separate modules keep the linker from merging an inline
// function compiled for one set into code that must run on another.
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
#if defined(RC_X86_BUILDS)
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
  module.attr("BLOCK") = kBlock;
  module.attr("WORDS") = kWords;
  module.def("supported", supported);
  module.def("standard_call", [](nb::handle function, nb::handle arguments, nb::handle keywords) {
    StandardArithmetic standard;
    return function(*arguments, **keywords);
  });
  for (Part::Define define_part : Part::all()) define_part(module);
}

}  // namespace
}  // namespace rc

// The extra step expands RC_MODULE before NB_MODULE pastes it into names.
#define RC_DEFINE(name) NB_MODULE(name, module)
RC_DEFINE(RC_MODULE) { rc::define(module); }
