// From Python's buffers to the kernel's operands. The Python layer has checked shapes and types already.
#pragma once

#include <nanobind/nanobind.h>

#include <cstring>
#include <deque>

#include "geometry/operand.hpp"

namespace rc {

namespace nb = nanobind;

class Buffer {
 public:
  Buffer(nb::handle array, int flags) {
    if (PyObject_GetBuffer(array.ptr(), &view_, flags) != 0) throw nb::python_error();
  }
  ~Buffer() { PyBuffer_Release(&view_); }
  Buffer(const Buffer&) = delete;

  const Py_buffer* operator->() const { return &view_; }

 private:
  Py_buffer view_;
};

constexpr int degree_of(int width) {
  int degree = 0;
  while (terms(degree) < width) ++degree;
  return degree;
}

// One call's arguments, broadcast to its batch. It keeps their memory alive.
class Arguments {
 public:
  Cell cells = 1;

  explicit Arguments(nb::handle shape) {
    for (nb::handle length : shape) {
      shape_.push_back(nb::cast<Cell>(length));
      cells *= shape_.back();
    }
  }

  // From (array, core, form). `core` counts the trailing axes that belong to one cell. It is −1 for rationals: then
  // each row of the array is a radius and kWords words, and the last row is the denominator. A fourth entry is the
  // distance to the tails.
  Operand operand(nb::handle packed) {
    const Buffer& array = buffers_.emplace_back(packed[0], PyBUF_STRIDES);
    int core = nb::cast<int>(packed[1]);
    Operand operand = core < 0 ? rationals(array) : floats(array, core);
    operand.form = Form(nb::cast<int>(packed[2]));
    if (nb::len(packed) > 3) operand.to_tail = nb::cast<std::ptrdiff_t>(packed[3]);
    operand.is_by_tile = core == 2 && operand.nodal();
    if (operand.is_by_tile) operand.axes = {{array->shape[0], array->strides[0]}};
    if (is_shape(operand.form)) take_as_shape(operand);
    if (is_map(operand.form)) operand.degree = operand.form == Form::kMap ? 0 : 2 * operand.growth() - 2;
    if (operand.form == Form::kBilinear) {
      operand.width = 6;
      operand.axes.insert(operand.axes.begin(), {2, 0});
    }
    return operand;
  }

  // A shape that all cells share is expanded once.
  static void take_as_shape(Operand& shape) {
    shape.degree = shape.form == Form::kSide ? 1 : 2;
    shape.width = terms(shape.degree);
    if (!shape.shared()) return;
    shape.numerators.resize(shape.width);
    shape.denominator = read_shape(shape, Cell(0), shape.numerators.data());
    divide(shape);
  }

  Product product(nb::handle factors) {
    Product product;
    for (nb::handle packed : factors) {
      const Operand& factor = product.factors.emplace_back(operand(packed));
      const Operand& first = product.factors[0];
      product.degree += factor.degree * (is_map(first.form) && !factor.nodal() ? first.growth() : 1);
      product.denominator = product.denominator * factor.denominator;
    }
    return product;
  }

  // From (f, triangles, lower, upper).
  Regions regions(nb::handle packed) {
    return {product(packed[0]), operand(packed[1]), operand(packed[2]), operand(packed[3])};
  }

  template <class T>
  T* output(nb::handle array) {
    return array.is_none() ? nullptr : static_cast<T*>(buffers_.emplace_back(array, PyBUF_CONTIG)->buf);
  }

  // A contiguous array as its start and its length in T.
  template <class T>
  std::pair<const T*, int> table(nb::handle array) {
    const Buffer& buffer = buffers_.emplace_back(array, PyBUF_CONTIG_RO);
    return {static_cast<const T*>(buffer->buf), int(buffer->len / sizeof(T))};
  }

  // The part of a float operand that does not depend on the batch.
  static Operand row_of(const Buffer& array, int core) {
    Operand operand;
    operand.data = static_cast<const char*>(array->buf);
    operand.width = core ? int(array->shape[array->ndim - 1]) : 1;
    operand.degree = degree_of(operand.width);
    operand.column_stride = core ? array->strides[array->ndim - 1] : 0;
    operand.vertex_stride = core > 1 ? array->strides[array->ndim - 2] : 0;
    return operand;
  }

 private:
  Operand floats(const Buffer& array, int core) const {
    Operand operand = row_of(array, core);
    bool shared = true;
    for (int axis = int(shape_.size()) - 1, own = array->ndim - core - 1; axis >= 0; --axis, --own) {
      if (shape_[axis] == 1) continue;
      std::ptrdiff_t stride = own >= 0 && array->shape[own] > 1 ? array->strides[own] : 0;
      shared &= stride == 0;
      if (!operand.axes.empty() && stride == operand.axes.back().stride * operand.axes.back().length) {
        operand.axes.back().length *= shape_[axis];
      } else {
        operand.axes.push_back({shape_[axis], stride});
      }
    }
    if (shared) operand.axes.clear();
    return operand;
  }

  static Operand rationals(const Buffer& array) {
    auto number = [&](int k) {
      const double* row = static_cast<const double*>(array->buf) + k * (kWords + 1);
      WideSum sum{Wide{}};
      for (int i = kWords; i > 0; --i) sum.add(row[i]);
      if (row[0] != 0) sum.widen(row[0]);
      return sum.total();
    };
    Operand operand;
    operand.width = int(array->shape[0]) - 1;
    operand.degree = degree_of(operand.width);
    operand.denominator = number(operand.width);
    for (int k = 0; k < operand.width; ++k) operand.numerators.push_back(number(k));
    divide(operand);
    return operand;
  }

  static void divide(Operand& operand) {
    for (const Wide& numerator : operand.numerators) {
      ScalarBall quotient = numerator.is_zero() ? ScalarBall{} : numerator.ball() / operand.denominator.ball();
      // An overflow must not pass for an infinite level.
      operand.quotients.push_back(quotient.upper_size() < kInfinity ? quotient : ball_about(kNaN, kNaN, kNaN));
    }
  }

  std::vector<Cell> shape_;
  std::deque<Buffer> buffers_;
};

}  // namespace rc
