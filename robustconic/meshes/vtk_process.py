"""Reads one file with the vtk package, as a program of its own, because VTK crashes on some damaged files.

Its arguments are the reader's module and class, the file, and where to pickle the arrays of each dataset. It imports
nothing of robustconic, so that it starts quickly. If it fails, the last line on its standard error tells why.
"""

import importlib
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np


def _vtk(name: str) -> Any:
    return importlib.import_module(f"vtkmodules.{name}")


def _read(module: str, name: str, path: str) -> Any:
    reader = getattr(_vtk(module), name)()
    reader.SetFileName(path)
    if module == "vtkIOLegacy":
        for kind in ("Scalars", "Vectors", "Normals", "Tensors", "TCoords", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    if module == "vtkIOHDF":
        reader.UpdateInformation()
        reader.SetStep(max(reader.GetNumberOfSteps() - 1, 0))
    if name == "vtkXMLUniformGridAMRReader":
        reader.SetMaximumLevelsToReadByDefault(0)  # all of them
    reader.Update()
    return reader.GetOutputDataObject(0)


def _datasets(data: Any) -> Iterator[Any]:
    if data is None:
        sys.exit("VTK finds no dataset in it")
    if data.IsA("vtkCompositeDataSet"):
        leaves = data.NewIterator()
        leaves.InitTraversal()
        while not leaves.IsDoneWithTraversal():
            yield from _datasets(leaves.GetCurrentDataObject())
            leaves.GoToNextItem()
    elif data.IsA("vtkHyperTreeGrid"):
        yield _filtered(_vtk("vtkFiltersHyperTree").vtkHyperTreeGridToUnstructuredGrid(), data)
    elif data.IsA("vtkDataSet"):
        yield data
    else:
        sys.exit(f"it holds a {data.GetClassName()}, which has no cells")


def _filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def _array(array: Any) -> Any:
    return np.array(_vtk("util.numpy_support").vtk_to_numpy(array))


def _fields(data: Any) -> dict[str, Any]:
    arrays = filter(None, map(data.GetArray, range(data.GetNumberOfArrays())))
    return {array.GetName(): _array(array) for array in arrays if array.GetName() and not array.IsA("vtkBitArray")}


def _arrays(dataset: Any) -> tuple[Any, ...]:
    """Points, the cells' types, sizes and nodes, and the point and cell fields."""
    grid = dataset
    if not dataset.IsA("vtkUnstructuredGrid"):
        converter = _vtk("vtkFiltersCore").vtkAppendFilter()
        converter.SetOutputPointsPrecision(converter.DOUBLE_PRECISION)
        grid = _filtered(converter, dataset)
    points = _array((dataset if dataset.IsA("vtkPointSet") else grid).GetPoints().GetData())
    sizes = np.diff(_array(grid.GetCells().GetOffsetsArray())).astype(int)
    types = np.fromiter(map(grid.GetCellType, range(len(sizes))), int, len(sizes))
    nodes = _array(grid.GetCells().GetConnectivityArray()).astype(int)
    return points, types, sizes, nodes, _fields(dataset.GetPointData()), _fields(dataset.GetCellData())


def _stop_at_a_complaint(window: Any) -> None:
    """VTK reports its errors, and goes on with what it has. A place in its source and an address come first."""
    if said := window.GetOutput():
        lines = (said if isinstance(said, str) else said.decode(errors="replace")).strip().splitlines()
        sys.exit(f"VTK reports: {lines[min(1, len(lines) - 1)].split('): ', 1)[-1].strip()[:200]}")


def _main(module: str, name: str, path: str, destination: str) -> None:
    core = _vtk("vtkCommonCore")
    window = core.vtkStringOutputWindow()
    core.vtkOutputWindow.SetInstance(window)
    data = _read(module, name, path)
    _stop_at_a_complaint(window)
    pieces = [_arrays(dataset) for dataset in _datasets(data) if dataset.GetNumberOfCells()]
    _stop_at_a_complaint(window)
    Path(destination).write_bytes(pickle.dumps(pieces))


if __name__ == "__main__":
    _main(*sys.argv[1:])
