// The module is compiled in parts, so that a build can use several cores. Each part adds its own functions.
#pragma once

#include <nanobind/nanobind.h>

#include <vector>

namespace rc {

namespace nb = nanobind;

struct Part {
  using Define = void (*)(nb::module_&);

  static std::vector<Define>& all() {
    static std::vector<Define> parts;
    return parts;
  }

  explicit Part(Define define) { all().push_back(define); }
};

}  // namespace rc
