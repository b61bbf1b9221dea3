"""The sweep of circles and ellipses over grids: its values, what it settles itself, and what it leaves."""

import math
import signal
import sys
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from fuzz import rounds
from robustconic import kernel
from robustconic._posing import pose
from tests.closed_forms import disc_on_grid, exactly, mp, rounded
from tests.parsing.fpu import FLUSH_TO_ZERO, ROUND_UP, fpu_mode
from tests.test_process import python

RANDOM = np.random.default_rng(0)
IMAGE, PIXELS = RANDOM.normal(size=(14, 15)), rc.Grid.pixels((14, 15))
CENTRES, ANGLES = RANDOM.uniform(-2, 16, (24, 2)), RANDOM.uniform(-4, 4, 24)
CORNERS = np.floor(CENTRES) + 0.5

# The sweep settles every cell and total of these.
ORDINARY = {
    "circles": rc.circle(CENTRES, np.geomspace(0.01, 30, 24)),
    "through corners and tangent": rc.circle(CORNERS, 5),
    "inscribed in a pixel": rc.circle(CORNERS + 0.5, 0.5),
    "small, through a corner": rc.circle(CORNERS + np.array([0.375, 0.5]), 0.625),
    "halved by an edge": rc.circle(CORNERS + np.array([0, 0.5]), 0.25),
    "points": rc.circle(CENTRES, 0),
    "ellipses": rc.ellipse(CENTRES, 5, 3, ANGLES),
    "ellipses through corners": rc.ellipse(CORNERS, 5, 2.5),
    "needles": rc.ellipse(CENTRES, np.geomspace(0.1, 9, 24), 1e-3, ANGLES),
    "outsides": ~rc.ellipse(CENTRES, 5, 3, ANGLES),
    "outsides, as a comparison": rc.circle(CORNERS, 5) <= 0,
    "annuli": rc.circle(CORNERS, 6.5) & ~rc.circle(CORNERS, np.arange(24) / 4),
    "elliptical annuli": ~rc.ellipse(CENTRES, 4, 2, ANGLES) & rc.ellipse(CENTRES, 6, 3, ANGLES),
    "a circle without an ellipse": rc.circle(CENTRES, 4) & ~rc.ellipse(CENTRES, 3, 1, ANGLES),
}
HARD = {
    "decimals": rc.circle(CENTRES.round(1), np.arange(24) / 10 + 1),
    "within an ulp of corners": rc.circle(CORNERS, math.sqrt(13)),
    "turned by nearly a right angle": rc.ellipse(CORNERS, 5, 3, math.pi / 2),
    "some are not floats": rc.circle(CENTRES[:4] / 4, [2, Fraction(4, 3), 1, Fraction(7, 3)]),
    "some are out of range": rc.circle(CENTRES[:4] / 4, [1e-200, 2, 1e200, 3]),
    "some holes cross the rim": rc.circle(CENTRES, 3) & ~rc.ellipse(CENTRES, np.arange(24) % 4 + 1, 2, ANGLES),
    "some holes are off centre": rc.circle(CENTRES, 3) & ~rc.circle(CENTRES + (ANGLES[:, None] > 0), 2.5),
}


def sweep_of(shapes, grid, g):
    return kernel.Sweep.of(pose(shapes[..., None, None], grid, g, (0, math.inf)))


def results(shapes, grid, g, workers=None):
    each = rc.integrate(shapes[..., None, None], grid, g, workers=workers)
    totals = rc.overlaps(shapes, grid, g, total=True, workers=workers), rc.integrate(shapes[1], grid, g, total=True)
    found = each, *totals, *rc.overlaps(shapes, grid, g, workers=workers)
    return [np.where(np.isnan(array), np.nan, array).tobytes() for array in found]


def assert_is_the_general_paths(shapes, grid, g):
    assert sweep_of(shapes, grid, g) is not None
    found = results(shapes, grid, g)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel.Sweep, "of", lambda problem: None)
        assert found == results(shapes, grid, g)


def assert_leaves_nothing(shapes, grid, g):
    sweep = sweep_of(shapes, grid, g)
    left = sweep.totals(np.zeros(sweep.size), (0, 0), 1), *sweep.pairs(1)[1:]
    assert [len(positions) for positions in left] == [0, 0, 0]


@pytest.mark.parametrize("build", kernel.instruction_sets())
@pytest.mark.parametrize(
    ("centre", "r"), [((6.3, 7.1), 5), ((6.5, 6.5), 5), ((3.2, 3.1), 0.2), ((3.2, 3.1), 0.31), ((-1e6, 3), 1e6 + 4)]
)
def test_a_disc_has_the_areas_and_the_flux_of_the_closed_form(centre, r, build):
    areas = np.array(disc_on_grid(centre, r, PIXELS.x_edges, PIXELS.y_edges))
    fluxes = areas * np.vectorize(exactly)(IMAGE)
    with kernel.using(build):
        assert rc.integrate(rc.circle(centre, r), PIXELS).tolist() == np.vectorize(rounded)(areas).tolist()
        assert rc.integrate(~rc.circle(centre, r), PIXELS).tolist() == np.vectorize(rounded)(1 - areas).tolist()
        assert rc.overlaps(rc.circle(centre, r), PIXELS, rc.PerCell(IMAGE), total=True) == rounded(fluxes.sum())


def test_the_pixels_of_a_large_ellipse_sum_to_its_area():
    ones, grid = rc.PerCell(np.ones((900, 900), np.uint8)), rc.Grid.pixels((900, 900))
    assert rc.integrate(rc.ellipse((450.3, 449), 440, 170, 0.4), grid, ones, total=True) == float(mp.pi * 440 * 170)


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_apertures_are_settled_by_the_sweep(name):
    assert_is_the_general_paths(ORDINARY[name], PIXELS, rc.PerCell(IMAGE))
    assert_leaves_nothing(ORDINARY[name], PIXELS, rc.PerCell(IMAGE))


@pytest.mark.parametrize("name", HARD)
def test_what_the_sweep_leaves_is_put_in_its_place(name):
    grid = rc.Grid.pixels((2, 3)) if name.startswith("some are") else PIXELS  # those need the exact engine
    assert_is_the_general_paths(HARD[name][:8], grid, rc.PerCell(IMAGE[: grid.shape[0], : grid.shape[1]]))


@pytest.mark.parametrize("g", [1, -3, 0.1, "1/3", rc.product(3, rc.PerCell(IMAGE)), rc.PerCell(IMAGE[:, :1])])
@pytest.mark.parametrize(
    "grid",
    [
        rc.Grid(PIXELS.x_edges[::-1], PIXELS.y_edges),
        rc.Grid(np.linspace(0, 14.1, 16), np.linspace(13.3, -1, 15)),
        rc.Grid(np.geomspace(0.01, 14, 16), np.arange(15) ** 2 / 16),
    ],
    ids=["falling", "rounded", "uneven"],
)
def test_any_edges_and_constants(grid, g):
    assert_is_the_general_paths(ORDINARY["ellipses"][:6], grid, g)
    assert_leaves_nothing(ORDINARY["ellipses"][:6], grid, g)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, lambda a: a[::-1, ::-1], lambda a: a[3], unaligned])
@pytest.mark.parametrize("dtype", ["f8", ">f8", "f4", ">f4", "?", "i1", "u1", ">i2", "u2", "i4", ">u4", ">i8", "u8"])
def test_an_image_is_read_in_place_whatever_its_type_and_layout(dtype, layout):
    image, shapes = layout((IMAGE * 1000).astype(np.int64).astype(dtype)), ORDINARY["circles"][12:18]
    assert np.shares_memory(sweep_of(shapes, PIXELS, rc.PerCell(image)).image, image)
    if dtype == "u8":  # which is too long for a float where it has wrapped around
        assert_is_the_general_paths(shapes, PIXELS, rc.PerCell(image))
    else:
        assert results(shapes, PIXELS, rc.PerCell(image)) == results(shapes, PIXELS, rc.PerCell(image.astype(float)))


@pytest.mark.parametrize("name", ["through corners and tangent", "annuli", "outsides"])
@pytest.mark.parametrize("constant", [1, -2])
def test_masks_nans_and_infinities_count_only_where_they_share_area(name, constant):
    image = IMAGE.copy()
    image[[2, 7, 7, 11, 12], [3, 7, 12, 1, 9]] = np.nan, np.inf, -np.inf, np.nan, np.inf
    g = rc.product(constant, rc.PerCell(np.ma.array(image, mask=(IMAGE > 1) | (np.arange(15) == 3))))
    assert_is_the_general_paths(ORDINARY[name], PIXELS, g)
    assert_leaves_nothing(ORDINARY[name], PIXELS, g)


@pytest.mark.parametrize(
    ("values", "total"), [([0, 0, 0], 0), ([1e30, -1e30, 0], 0), ([1, 2**-53, 0], 1), ([1, 2**-53, 1e-99], 1 + 2**-52)]
)
def test_zeros_and_ties_of_whole_cells_are_settled_exactly(values, total):
    image, shapes = np.zeros(IMAGE.shape), rc.circle([(7, 7)], 4)
    image[7, 6:9] = values
    assert rc.overlaps(shapes, PIXELS, rc.PerCell(image), total=True).tobytes() == np.float64(total).tobytes()
    assert_leaves_nothing(shapes, PIXELS, rc.PerCell(image))


def test_an_overflow_warns_and_an_underflow_is_rounded():
    grid = rc.Grid([0, 2, 4], [0, 2])
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert rc.integrate(rc.circle((0, 0), 9), grid, rc.PerCell([[1e308, 1]])).tolist() == [[math.inf, 4]]
    assert rc.integrate(rc.circle((0, 0), 2), grid, rc.PerCell([[5e-324, 1]])).tolist() == [[1.5e-323, 0]]


def test_threads_and_bands_of_rows_change_no_bit():
    shapes, grid = rc.ellipse([(300.3, 500), (100, 436.5)], 290, 180, [1, 2]), rc.Grid.pixels((1000, 600))
    assert results(shapes, grid, 1, workers=1) == results(shapes, grid, 1, workers=2)
    mask, pairs = rc.integrate(shapes[0], grid), rc.overlaps(shapes[0], grid)
    assert np.array_equal(np.flatnonzero(mask), pairs.cells) and np.array_equal(mask[mask != 0], pairs.values)


def test_the_callers_floating_point_mode_changes_nothing():
    arguments = ORDINARY["ellipses"][:3], PIXELS, rc.PerCell(np.float32(IMAGE * 1e-40))
    with fpu_mode(FLUSH_TO_ZERO | ROUND_UP):
        found = results(*arguments)
    assert found == results(*arguments)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of resident memory as Linux gives it")
def test_many_apertures_on_a_large_image_need_no_copy_of_it():
    code = """
        def peak():
            return next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM"))

        image = np.ma.array(np.ones((4096, 4096), ">f4"), mask=np.zeros((4096, 4096), bool))
        image[::97, ::89], image.mask[::53, ::59] = np.nan, True
        centres, before = np.random.default_rng(0).uniform(0, 4096, (100_000, 2)), peak()
        fluxes = rc.overlaps(rc.circle(centres, 5), rc.Grid.pixels(image.shape), rc.PerCell(image), total=True)
        print(peak() - before, np.nanmedian(fluxes))
    """
    with python(code) as process:
        memory, flux = map(float, process.communicate()[0].split())
    assert memory < 50e6 and flux == float(25 * mp.pi)


def test_an_interrupt_stops_the_sweep_of_one_huge_aperture():
    code = f"""
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        grid, row = rc.Grid.pixels((250_000, 250_000)), rc.PerCell(np.arange(250_000))
        threading.Timer(0.3, os.kill, (os.getpid(), {int(signal.SIGINT)})).start()
        try:
            rc.integrate(rc.circle((0, 0), 1e6), grid, row, total=True)
        except KeyboardInterrupt:
            print("stopped")
    """
    with python(code) as process:
        try:
            assert process.communicate(timeout=20)[0] == "stopped\n"
        finally:
            process.kill()


def first_failure_of_a_campaign(monkeypatch):
    monkeypatch.setattr(rounds, "shrink", lambda examples, fails: examples)
    return next(failure for number in range(0, 40, 2) for failure in rounds.play("sweeps", 0, number).failures).message


def test_a_campaign_catches_a_radius_that_is_too_small(monkeypatch):
    right = kernel.Sweep.totals

    def wrong(self, out, tolerance, workers, balls=None):
        left = right(self, out, tolerance, workers, balls)
        if balls is not None:
            balls[2] /= 64
        return left

    monkeypatch.setattr(kernel.Sweep, "totals", wrong)
    assert "times its radius" in first_failure_of_a_campaign(monkeypatch)


def test_a_campaign_catches_a_cell_in_doubt_that_is_not_handed_over(monkeypatch):
    right = kernel.Sweep.values
    monkeypatch.setattr(kernel.Sweep, "values", lambda *arguments: right(*arguments)[:0])
    assert "integrate on" in first_failure_of_a_campaign(monkeypatch)
