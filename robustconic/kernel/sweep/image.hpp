// An image of any of NumPy's usual types, with any strides, alignment and byte order. It is read in place.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <type_traits>

#include "numbers/lanes.hpp"

namespace rc::sweep {

struct Plane {
  const char* data = nullptr;
  std::ptrdiff_t row_stride = 0, column_stride = 0;

  const char* at(int row, int column) const { return data + row * row_stride + column * column_stride; }
};

class Image {
 public:
  // `kind` and `size` are those of the dtype: a bool, an integer of any size, or a float of 4 or 8 bytes.
  Image(Plane values, Plane mask, char kind, int size, bool swapped)
      : values_(values), mask_(mask), swapped_(swapped), is_float_(kind == 'f') {
    if (is_float_) {
      convert_ = size == 8 ? convert<double> : convert<float>;
    } else if (kind == 'b') {
      convert_ = convert_truths;
    } else if (kind == 'i') {
      convert_ = for_size<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(size);
    } else {
      convert_ = for_size<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(size);
    }
  }

  // If not, a NaN that `read` gives stands for an integer that may be too long for a float.
  bool is_float() const { return is_float_; }

  bool has_equal_rows() const { return values_.row_stride == 0 && mask_.row_stride == 0; }

  // Part of a row, with 0 for what is masked.
  void read(int row, int column, int count, double* out) const {
    convert_(values_.at(row, column), values_.column_stride, swapped_, count, out);
    if (!mask_.data) return;
    for (int k = 0; k < count; ++k) out[k] = *mask_.at(row, column + k) ? 0 : out[k];
  }

  RC_INLINE void prefetch(int row, int column) const { __builtin_prefetch(values_.at(row, column)); }

 private:
  // Any byte but zero is true, and Pillow's masks hold 255.
  static void convert_truths(const char* from, std::ptrdiff_t stride, bool, int count, double* out) {
    for (int k = 0; k < count; ++k) out[k] = from[k * stride] != 0;
  }

  using Convert = void (*)(const char*, std::ptrdiff_t, bool, int, double*);

  template <class One, class Two, class Four, class Eight>
  static Convert for_size(int size) {
    return size == 1 ? convert<One> : size == 2 ? convert<Two> : size == 4 ? convert<Four> : convert<Eight>;
  }

  template <class T>
  static void convert(const char* from, std::ptrdiff_t stride, bool swapped, int count, double* out) {
    if (std::is_same_v<T, double> && stride == sizeof(T) && !swapped) {
      std::memcpy(out, from, count * sizeof(T));
      return;
    }
    for (int k = 0; k < count; ++k) {
      T number;
      std::memcpy(&number, from + k * stride, sizeof number);
      if (swapped) {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &number, sizeof number);
        bits = __builtin_bswap64(bits);
        std::memcpy(&number, reinterpret_cast<char*>(&bits) + sizeof bits - sizeof number, sizeof number);
      }
      out[k] = double(number);
      if (std::is_integral_v<T> && sizeof number == 8 && absolute(out[k]) >= 0x1p53) out[k] = kNaN;
    }
  }

  Plane values_, mask_;
  Convert convert_;
  bool swapped_, is_float_;
};

}  // namespace rc::sweep
