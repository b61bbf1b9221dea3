// Whether the processor's floating-point settings are those that every bound assumes.
#pragma once

#include <cstdint>

namespace rc {

// Rounding to nearest, subnormals kept and no traps. It takes a few cycles, where fegetenv takes hundreds. On an
// unknown processor the answer is no, and the caller sets the environment itself.
inline bool has_standard_arithmetic() {
#if defined(__x86_64__)
  return (__builtin_ia32_stmxcsr() & ~0x3fu) == 0x1f80;  // the low six bits only record past exceptions
#elif defined(__aarch64__)
  std::uint64_t control;
  asm volatile("mrs %0, fpcr" : "=r"(control));
  return control == 0;
#else
  return false;
#endif
}

}  // namespace rc
