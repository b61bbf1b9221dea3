// The integrals again, in balls of three words. They take up the cases whose status says that a ball was too wide.
// This file is always compiled by itself.
#define RC_DEEP
#define rc rc_deep

#include "binding/measures.hpp"
#include "binding/operations.hpp"

namespace rc {

void define_deep(nb::module_& module) {
  StandardArithmetic standard;
  tables.fill();
  define_measures(module);
  module.def("operate", operate);
}

}  // namespace rc
