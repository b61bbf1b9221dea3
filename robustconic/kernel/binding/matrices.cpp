// Element matrices for Python.
#include "jobs/matrices.hpp"

#include "binding/scene.hpp"
#include "jobs/mosaic.hpp"

namespace rc {
namespace {

// From (degree, terms, scales, turns, layout).
ElementForm read_element_form(Call& call, handle packed) {
  auto [terms, term_count] = call.table<ElementForm::Term>(packed[1]);
  auto [scales, entry_count] = call.table<ElementForm::Scale>(packed[2]);
  const std::int64_t* turns = call.table<std::int64_t>(packed[3]).first;
  auto [layout, output_count] = call.table<std::int64_t>(packed[4]);
  return {nb::cast<int>(packed[0]), terms, term_count, scales, entry_count, turns, layout, output_count};
}

void element_matrices(handle shape, int workers, handle regions, handle status, handle packed, handle out) {
  RegionCall call(shape, workers, regions, status);
  ElementForm form = read_element_form(call, packed);
  call.run([&, out = call.output<double>(out)](Shift& shift) {
    call.work(ElementMatrices(form, call.regions.triangles, out), shift);
  });
}

void mosaic_matrices(handle shape, int workers, handle scene, handle status, handle packed, handle out) {
  SceneCall call(shape, workers, scene);
  call.scene.sketch();
  ElementForm form = read_element_form(call, packed);
  std::uint8_t* statuses = call.output<std::uint8_t>(status);
  call.run([&, out = call.output<double>(out)](Shift& shift) {
    Tiles tiles;
    ElementMatrices matrices(form, tiles.triangles, out);
    Delivery delivery{statuses, {}};
    delivery.accept = [&](Cell cell, const ScalarBall* sums) { return matrices.accept(cell, sums); };
    std::make_unique<Mosaic>(call.scene, tiles, matrices.measure, delivery, shift.pulse)->work(shift);
  });
}

const Part matrices_part([](nb::module_& module) {
  module.def("element_matrices", element_matrices);
  module.def("mosaic_matrices", mosaic_matrices);
});

}  // namespace
}  // namespace rc
