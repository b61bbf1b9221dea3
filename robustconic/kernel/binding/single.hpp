// One integral on one triangle, straight from Python's objects: the general path's checks would cost more than the
// integral. Whatever is not plainly valid and settled here takes the general path, which names any fault.
#pragma once

#include <optional>

#include "binding/plain.hpp"
#include "jobs/integrals.hpp"

namespace rc {

// A number, a row of coefficients, a Polynomial or text.
class PlainPolynomial {
 public:
  static constexpr int kQuickDegree = 12;  // the interpreter stays locked meanwhile
  Product product;

  bool take(PyObject* object, bool is_integrand) {
    int width =
        Plain::is_row(object) ? Plain::row(object, numbers_, terms(kQuickDegree)) : Plain::number(object, *numbers_);
    if (width > 0 && width == terms(degree_of(width))) {
      use(Plain::operand(numbers_, width));
    } else if (Plain::is_row(object) || !(take_shape(object, is_integrand) || recall(object, is_integrand))) {
      return false;
    }
    return product.degree <= (is_integrand ? kQuickDegree : 2);
  }

 private:
  void use(const Operand& factor) {
    product.factors.push_back(factor);
    product.degree = factor.degree;
  }

  // A circle or an ellipse is often made for one call, so it is not worth remembering.
  bool take_shape(PyObject* object, bool is_integrand) {
    if (is_integrand || Py_TYPE(object) != Plain::polynomial) return false;
    nb::object factor = nb::steal(enter_python([&] { return PyObject_GetAttrString(object, "_factor"); }));
    if (!factor.is_valid()) throw nb::python_error();
    Operand shape = Plain::operand(numbers_, 6);
    shape.form = Form(PyLong_AsLong(PyTuple_GetItem(factor.ptr(), 1)));
    if (shape.form != Form::kCircle && shape.form != Form::kEllipse) return false;
    nb::object row = nb::handle(PyTuple_GetItem(factor.ptr(), 0)).attr("array");
    if (Plain::row(row.ptr(), numbers_, 6) != parameters_of(shape.form)) return false;
    use(shape);
    return true;
  }

  bool recall(PyObject* object, bool is_integrand) {
    known_ = PlainRegion::recall(object, is_integrand);
    if (!known_ || !known_->is_polynomial) return false;
    product = known_->curves[0];
    return true;
  }

  double numbers_[terms(kQuickDegree)];
  std::shared_ptr<const OneRegion> known_;
};

inline std::optional<double> integrate_one(nb::handle f, nb::handle triangle, nb::handle g, nb::handle between) {
  StandardArithmetic standard;
  Point<double> vertex[3];
  double bounds[2];
  PlainPolynomial conic, integrand;
  if (Plain::points(triangle.ptr(), vertex, 3) != 3 || !Plain::interval(between.ptr(), bounds) ||
      !conic.take(f.ptr(), false) || !integrand.take(g.ptr(), true)) {
    return {};
  }
  Regions regions{std::move(conic.product), Plain::operand(&vertex->x, 2), Plain::operand(bounds, 1),
                  Plain::operand(bounds + 1, 1)};
  regions.triangles.vertex_stride = sizeof *vertex;
  double value = 0;
  std::uint8_t status = kByFloats;
  std::atomic<Cell> next{0};
  std::atomic<bool> stopped{false};
  Shift shift(Pulse(stopped, nullptr), next, 1);
  Integrand measure(integrand.product, regions.triangles, shift.pulse);
  Values values(measure, {}, &value, nullptr);
  Pipeline(regions, values, &status).work(shift);
  return status < kSignInDoubt ? std::optional(value) : std::nullopt;
}

}  // namespace rc
