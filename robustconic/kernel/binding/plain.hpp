// The arguments of one case, straight from Python's objects: the general path's checks would cost a hundred times as
// much as a predicate. Whatever is not plainly valid is declined, and takes the general path, which names any fault.
#pragma once

#include <cstring>
#include <memory>

#include "binding/arrays.hpp"
#include "binding/interpreter.hpp"
#include "numbers/environment.hpp"
#include "questions/one_region.hpp"

namespace rc {

using FastFunction = PyObject* (*)(PyObject*, PyObject* const*, Py_ssize_t);

// A function that goes without nanobind's dispatch, which would cost as much as all the rest of a call.
inline PyMethodDef fast_function(const char* name, FastFunction function) {
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(function)), METH_FASTCALL, nullptr};
}

// `method` must last as long as the module.
inline void define_fast(nb::module_& module, PyMethodDef& method) {
  PyObject* function = PyCFunction_New(&method, nullptr);
  if (!function) throw nb::python_error();
  module.attr(method.ml_name) = nb::steal(function);
}

// What a fast function returns: the answer of `decide`, None in place of kUndecided, or null with Python's error set.
template <class Decide>
RC_INLINE PyObject* fast_answer(Decide decide) {
  try {
    int answer = has_standard_arithmetic() ? decide() : kUndecided;
    return answer == kUndecided ? Py_NewRef(Py_None) : PyLong_FromLong(answer);
  } catch (nb::python_error& error) {
    error.restore();
    return nullptr;
  } catch (const std::bad_alloc&) {
    return PyErr_NoMemory();
  }
}

// Reads finite floats and small integers from tuples, lists and float64 arrays. None of it runs Python code.
class Plain {
 public:
  static inline PyTypeObject *ndarray = nullptr, *polynomial = nullptr;

  // One row that all cells share.
  static Operand operand(const double* numbers, int width) {
    Operand row;
    row.data = reinterpret_cast<const char*>(numbers);
    row.width = width;
    row.degree = degree_of(width);
    row.column_stride = sizeof(double);
    return row;
  }

  // A row of at most `room` numbers. Returns their count, or 0 to decline.
  static RC_INLINE int row(PyObject* object, double* out, int room) {
    if (Py_TYPE(object) == ndarray) return array(object, 1, out, room);
    return items(object, room, [&](PyObject* item, int k) RC_INLINE_LAMBDA { return number(item, out[k]); });
  }

  static RC_OUTLINE bool point(PyObject* object, Point<double>& out) {
    double xy[2] = {};
    bool taken = row(object, xy, 2) == 2;
    out = {xy[0], xy[1]};
    return taken;
  }

  // Likewise, a row of points.
  static int points(PyObject* object, Point<double>* out, int room) {
    if (Py_TYPE(object) == ndarray) return array(object, 2, out, room);
    return items(object, room, [&](PyObject* item, int k) RC_INLINE_LAMBDA { return point(item, out[k]); });
  }

  static bool is_row(PyObject* object) {
    return PyTuple_CheckExact(object) || PyList_CheckExact(object) || Py_TYPE(object) == ndarray;
  }

  // A pair of numbers in rising order, which may be infinite.
  static bool interval(PyObject* object, double* ends) {
    auto take = [&](PyObject* item, int k) {
      return number(item, ends[k]) || (PyFloat_Check(item) && std::isinf(ends[k]));
    };
    return items(object, 2, take) == 2 && ends[0] < ends[1];
  }

  static RC_INLINE bool number(PyObject* object, double& out) {
    if (PyLong_CheckExact(object)) {
      int overflow;
      long long whole = PyLong_AsLongLongAndOverflow(object, &overflow);
      out = double(whole);
      return !overflow && absolute(out) < 0x1p53;
    }
    if (!PyFloat_Check(object)) return false;
    out = PyFloat_AsDouble(object);
    return std::isfinite(out);
  }

 private:
  template <class Take>
  static RC_INLINE int items(PyObject* object, int room, Take take) {
    bool tuple = PyTuple_CheckExact(object);
    if (!tuple && !PyList_CheckExact(object)) return 0;
    Py_ssize_t count = Py_SIZE(object);
    if (count > room) return 0;
    for (int k = 0; k < count; ++k) {
      if (!take(tuple ? PyTuple_GetItem(object, k) : PyList_GetItem(object, k), k)) return 0;
    }
    return int(count);
  }

  // Of shape (n,) with one axis, or (n, 2) with two.
  static RC_OUTLINE int array(PyObject* object, int axes, void* out, int room) {
    Py_buffer view;
    if (PyObject_GetBuffer(object, &view, PyBUF_RECORDS_RO) != 0) {
      PyErr_Clear();
      return 0;
    }
    // NumPy gives this format only to aligned doubles in the machine's byte order.
    bool taken = view.ndim == axes && std::strcmp(view.format, "d") == 0 && view.shape[0] <= room &&
                 (axes == 1 || view.shape[1] == 2);
    int count = taken ? int(view.shape[0]) : 0;
    for (int k = 0; k < count * axes; ++k) {
      const char* entry = static_cast<const char*>(view.buf) + k / axes * view.strides[0];
      if (k % axes) entry += view.strides[1];
      std::memcpy(static_cast<char*>(out) + k * sizeof(double), entry, sizeof(double));
      taken &= std::isfinite(*reinterpret_cast<const double*>(entry));
    }
    PyBuffer_Release(&view);
    return taken ? count : 0;
  }
};

// The f or the region of one case: a row of coefficients, or an immutable object such as text, which Python packs when
// it is first seen. The last few such objects are kept alive, so that their addresses identify them.
class PlainRegion {
 public:
  // Null to decline. It lasts until Python code next runs.
  static const OneRegion* take(PyObject* object) {
    if (!Plain::is_row(object)) return recall(object, false).get();
    static double numbers[6];
    static const OneRegion* const region = over(numbers);
    int count = Plain::row(object, numbers, 6);
    for (int k = count; k < 6; ++k) numbers[k] = 0;
    return count == 1 || count == 3 || count == 6 ? region : nullptr;
  }

  static const Product* take_conic(PyObject* object) {
    const OneRegion* region = take(object);
    return region && region->is_polynomial ? region->curves.data() : nullptr;
  }

  static RC_OUTLINE std::shared_ptr<const OneRegion> recall(PyObject* object, bool is_integrand) {
    static auto* known = new std::shared_ptr<Known>[kRemembered];  // never freed at exit, when Python may be gone
    static unsigned oldest = 0;
    for (bool first = true;; first = false) {
      for (const auto* entry = known; entry != known + kRemembered; ++entry) {
        const Known* found = entry->get();
        if (found && found->object.ptr() == object && found->is_integrand == is_integrand)
          return {*entry, &found->region};
      }
      if (!first) return nullptr;  // other threads pushed it out again
      nb::object packed = nb::steal(enter_python([&] { return pack(object, is_integrand); }));
      if (!packed.is_valid()) throw nb::python_error();
      if (packed.is_none()) return nullptr;
      auto entry = std::make_shared<Known>(object, is_integrand, packed);
      known[oldest++ % kRemembered].swap(entry);
    }
  }

 private:
  static constexpr int kRemembered = 16;

  struct Known {
    nb::object object;
    bool is_integrand;
    Arguments arguments{nb::tuple()};
    OneRegion region;

    // From (curves, gates, root, whether it is a polynomial).
    Known(nb::handle object, bool is_integrand, nb::handle packed)
        : object(nb::borrow(object)), is_integrand(is_integrand) {
      for (nb::handle curve : packed[0]) region.curves.push_back(arguments.product(curve));
      for (nb::handle gate : packed[1]) {
        region.gates.emplace_back();
        for (nb::handle literal : gate) region.gates.back().push_back(nb::cast<int>(literal));
      }
      region.root = nb::cast<int>(packed[2]);
      region.is_polynomial = nb::cast<bool>(packed[3]);
    }
  };

  static const OneRegion* over(const double* numbers) {
    auto* region = new OneRegion;
    Product& product = region->curves.emplace_back();
    product.factors.push_back(Plain::operand(numbers, 6));
    product.degree = 2;
    return region;
  }

  static PyObject* pack(PyObject* object, bool is_integrand) {
    static PyObject* module = nullptr;
    if (!module) module = PyImport_ImportModule("robustconic.kernel.predicates");
    return module ? PyObject_CallMethod(module, "fixed_region", "Oii", object, OneRegion::kMostNodes, int(is_integrand))
                  : nullptr;
  }
};

}  // namespace rc
