"""Audit photutils, sep, Shapely and Matplotlib, and print the tables of docs/audited-libraries.md.

python audit_libraries.py [COUNT [FOLDER]] takes COUNT cases from each family, and writes HTML reports into FOLDER.
"""

import math
import sys
from importlib.metadata import version
from pathlib import Path

import matplotlib.path
import numpy as np
import sep
import shapely
from photutils.geometry import circular_overlap_grid, elliptical_overlap_grid

import robustconic as rc
from robustconic import audit

SHOWN = ("generic", "pixel", "tiny_element", "grazing_side", "lattice", "tangent_side", "vertex_on_curve")


def photutils_circle(center, r, box):
    left, bottom, right, top = np.subtract(box, center * 2)
    return circular_overlap_grid(left, right, bottom, top, 1, 1, r, 1, 1)[0, 0] * (right - left) * (top - bottom)


def photutils_ellipse(center, a, b, angle, box):
    left, bottom, right, top = np.subtract(box, center * 2)
    share = elliptical_overlap_grid(left, right, bottom, top, 1, 1, a, b, angle, 1, 1)[0, 0]
    return share * (right - left) * (top - bottom)


def as_pixel(center, box):
    """sep knows only unit pixels. Return the square's side, and the centre in the units of an image of that pixel."""
    side = box[2] - box[0]
    return side, [(center[0] - box[0]) / side - 0.5], [(center[1] - box[1]) / side - 0.5]


def sep_circle(center, r, box):
    side, x, y = as_pixel(center, box)
    return sep.sum_circle(np.ones((1, 1)), x, y, r / side, subpix=0)[0][0] * side**2


def sep_ellipse(center, a, b, angle, box):
    side, x, y = as_pixel(center, box)
    angle = math.remainder(angle, math.pi)
    return sep.sum_ellipse(np.ones((1, 1)), x, y, a / side, b / side, angle, 1, subpix=0)[0][0] * side**2


def fits_sep(case):
    """A square, and an aperture whose pixel numbers fit in a C int."""
    width, height = np.subtract(case.cell[2:], case.cell[:2])
    return width == height and case.arguments.get("r", case.arguments.get("a")) < 1e8 * width


def shapely_circle(center, r, box):
    return shapely.Point(center).buffer(r, quad_segs=256).intersection(shapely.box(*box)).area


def shapely_locate(point, polygon):
    shape = shapely.Polygon(polygon)
    return rc.Location(int(shapely.intersects_xy(shape, *point)) + int(shapely.contains_xy(shape, *point)))


def shapely_meet(a, b, c, d):
    return shapely.LineString([a, b]).intersects(shapely.LineString([c, d]))


def matplotlib_locate(point, polygon):
    return matplotlib.path.Path(polygon).contains_point(point)


def matplotlib_meet(a, b, c, d):
    return matplotlib.path.Path([a, b]).intersects_path(matplotlib.path.Path([c, d]), filled=False)


def has_length(case):
    """A line of one point is no valid geometry."""
    return case.a != case.b and case.c != case.d


AREAS = [
    ("photutils", "circle", photutils_circle, None),
    ("photutils", "ellipse", photutils_ellipse, None),
    ("sep", "circle", sep_circle, fits_sep),
    ("sep", "ellipse", sep_ellipse, fits_sep),
    ("Shapely", "circle", shapely_circle, None),
]
PREDICATES = [
    ("Shapely", "point_in_polygon", shapely_locate, None),
    ("Shapely", "segments_meet", shapely_meet, has_length),
    ("Matplotlib", "point_in_polygon", matplotlib_locate, None),
    ("Matplotlib", "segments_meet", matplotlib_meet, has_length),
]


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |")


def main(count=200, folder=None):
    reports = {}
    row("Median and worst digits", *(f"`{name}`" for name in SHOWN), "unstable", "crashes")
    row(*["---"] * (len(SHOWN) + 3))
    for library, shape, adapter, where in AREAS:
        report = reports[adapter] = audit.run(adapter, shape=shape, cell="box", where=where, count=count, isolate=True)
        shown = [report.families[name] for name in SHOWN]
        digits = [f"{int(family.median_digits)}, {int(family.worst_digits)}" for family in shown]
        unstable, crashes = np.sum([(family.unstable, family.crashes) for family in report.families.values()], axis=0)
        row(f"{library} {version(library)}, {shape}", *digits, f"{unstable:,} of {report.count:,}", crashes)
    print()
    row("Wrong answers", "generic and lattice", "exact ties", "within ulps of a tie", "extreme exponents")
    row(*["---"] * 5)
    for library, name, adapter, where in PREDICATES:
        report = reports[adapter] = audit.predicate(name, adapter, where=where, count=9 * count, isolate=True)
        near = [name for name in report.families if name.startswith("near_")]
        ties = [name.removeprefix("near_") for name in near]
        groups = ["generic", "lattice"], ties, [*near, "decimals", "far_from_origin"], ["extreme_exponents"]
        tallies = [np.sum([(report.families[n].wrong, report.families[n].count) for n in g], axis=0) for g in groups]
        row(f"{library} {version(library)}, `{name}`", *(f"{wrong} of {cases:,}" for wrong, cases in tallies))
    for adapter, report in reports.items() if folder else ():
        report.to_html(Path(folder, f"{adapter.__name__}.html"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
