"""Reading a file's cells, as areas and centroids that can be worked out by hand."""

import warnings

import pytest

import robustconic as rc


def save(folder, name, content):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path):
    with warnings.catch_warnings(action="error", category=UserWarning):
        return rc.read_mesh(path)


def area(path):
    return rc.integrate(1, read(path), total=True)


def cells(path):
    """The area and the centroid of each cell."""
    mesh = read(path)
    areas, xs, ys = (rc.integrate(1, mesh, g) for g in ("1", "x", "y"))
    return list(zip(areas.tolist(), (xs / areas).tolist(), (ys / areas).tolist(), strict=True))


def refusal(path):
    with pytest.raises(ValueError, match="cannot read") as caught:
        rc.read_mesh(path)
    return str(caught.value)
