"""Apertures on an image beside sep and photutils, on one thread. Our shapes and grids are built inside the clock."""

import numpy as np
import sep
from photutils.geometry import circular_overlap_grid

import robustconic as rc
from tests.benchmarks.timing import Row, compare


def fluxes():
    random = np.random.default_rng(0)
    image, centres = random.random((1024, 1024)), random.uniform(20, 1000, (5000, 2))
    angles, corners = random.uniform(-np.pi / 2, np.pi / 2, 5000), np.floor(centres) + 0.5
    x, y = centres.T.copy()

    def flux(shapes):
        return rc.overlaps(shapes, rc.Grid.pixels(image.shape), rc.PerCell(image), total=True, workers=1)

    def row(work, ours, peer, least):
        return Row(work, *compare(ours, peer), "sep", least, f"(its error {abs(peer() / ours() - 1).max():.0e})")

    def circles():
        return flux(rc.circle(centres, 5))

    yield row("flux of 5,000 circles", circles, lambda: sep.sum_circle(image, x, y, 5, subpix=0)[0], 1 / 2)
    yield row(
        "flux of 5,000 ellipses",
        lambda: flux(rc.ellipse(centres, 5, 3, angles)),
        lambda: sep.sum_ellipse(image, x, y, 5, 3, angles, 1, subpix=0)[0],
        1,
    )
    times = compare(lambda: flux(rc.circle(corners, 5)), circles)
    yield Row("the circles on pixel corners", *times, "ordinary centres", 1 / 2)


def mask():
    def ours(x=511.3, y=512.1):
        return rc.integrate(rc.circle((x, y), 410), rc.Grid.pixels((1024, 1024)), workers=1)

    def peer(x=511.3, y=512.1):
        return circular_overlap_grid(-0.5 - x, 1023.5 - x, -0.5 - y, 1023.5 - y, 1024, 1024, 410, 1, 1)

    error = f"(its error {abs(peer() - ours()).max():.0e} of a pixel)"
    yield Row("1,024² mask of a circle", *compare(ours, peer), "photutils", 1.5, error)
    yield Row("the circle on a pixel corner", *compare(lambda: ours(511.5, 511.5), ours), "an ordinary centre", 1 / 2)
