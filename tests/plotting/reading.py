"""Read a picture back as its viewer would: by its axis labels and its pixels."""

import re
from fractions import Fraction

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view

import robustconic as rc
from robustconic.plotting._artists import REGION


def draw(f, cells=None, **options):
    return rc.plot(f, cells, ax=Figure(figsize=(1.5, 1.5)).add_axes((0, 0, 1, 1)), **options)


def artist(ax, label):
    return next((child for child in ax.get_children() if child.get_label() == label), None)


def marks(ax, label):
    return artist(ax, label).get_xydata() if artist(ax, label) else np.empty((0, 2))


def curves(ax):
    return artist(ax, "conic").get_segments() if artist(ax, "conic") else []


def polygons(ax, label):
    return np.array([path.vertices[:3] for path in artist(ax, label).get_paths()]).reshape(-1, 3, 2)


def in_the_plane(ax, points):
    """Undo the move and the scale that the axis labels state, exactly."""
    columns = []
    for label, values in zip((ax.get_xlabel(), ax.get_ylabel()), np.transpose(points), strict=True):
        minus, shift, unit = re.fullmatch(r"\(?[xy](?: ([−+]) (\S+)\))?(?: / (\S+))?", label).groups()
        origin = Fraction(shift or 0) * (1 if minus == "−" else -1)
        columns.append([origin + Fraction(value) * Fraction(unit or 1) for value in values])
    return list(zip(*columns, strict=True))


def check_shading(ax, is_in_region):
    """Render the shading alone, and compare each pixel that is not next to the region's border."""
    for child in ax.get_children():
        child.set_visible(child.get_label() in ("region", "cells inside"))
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    shaded = np.asarray(canvas.buffer_rgba())[::-1, :, 0] < 255 * (1 + to_rgb(REGION)[0]) / 2
    centres = np.indices(shaded.shape)[::-1].reshape(2, -1).T + 0.5
    around = sliding_window_view(is_in_region(ax.transData.inverted().transform(centres)).reshape(shaded.shape), (3, 3))
    assert shaded[1:-1, 1:-1][around.all(axis=(2, 3))].all()
    assert not shaded[1:-1, 1:-1][~around.any(axis=(2, 3))].any()


def shaded_area(ax):
    loops = artist(ax, "region").get_path().to_polygons() if artist(ax, "region") else []
    return sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in ((loop - loop[0]).T for loop in loops)) / 2
