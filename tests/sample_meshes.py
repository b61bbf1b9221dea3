"""Meshes for tests and benchmarks, as arrays of triangles."""

import numpy as np


def grid(n, low=-1.0, high=1.0):
    """n × n × 2 triangles over a square."""
    line = np.linspace(low, high, n + 1)
    points = np.stack(np.meshgrid(line, line), axis=-1)
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    return np.stack([np.stack([a, b, d], axis=-2), np.stack([b, c, d], axis=-2)], axis=2).reshape(-1, 3, 2)


def ring(f, count, width=None):
    """`count` triangles in a thin ring, each cut by the ellipse that is positive inside with these coefficients."""
    matrix, slope = -np.array([[f[3], f[4] / 2], [f[4] / 2, f[5]]]), np.array(f[1:3]) / 2
    centre = np.linalg.solve(matrix, slope)
    axes = np.linalg.inv(np.linalg.cholesky(matrix / (f[0] + slope @ centre)))
    angles = np.linspace(0, 2 * np.pi, count // 2, endpoint=False)
    circle, width = np.column_stack([np.cos(angles), np.sin(angles)]) @ axes, width or 4 * np.pi / count
    inner, outer = centre + (1 - 0.4 * width) * circle, centre + (1 + 0.6 * width) * circle
    a, b, c, d = inner, outer, np.roll(outer, -1, axis=0), np.roll(inner, -1, axis=0)
    return np.stack([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)], axis=1).reshape(-1, 3, 2)
