"""The file of each cell's integral."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from robustconic._files import atomic_path, check_destination
from robustconic.meshes import writing
from robustconic.meshes.listing import Listing
from robustconic.parsing.scanning import Array

SUFFIXES = (".csv", ".npy", *writing.FORMATS)

_FIELD = "integral"


def suffix(name: str) -> str:
    return Path(name).suffix.lower()


def check(name: str) -> None:
    if suffix(name) not in SUFFIXES:
        raise ValueError(f"cannot write {name}: the formats that keep each cell's value are {', '.join(SUFFIXES)}")
    check_destination(name)


def write_csv(name: str, numbers: Iterable[int], values: Iterable[float | str]) -> None:
    with atomic_path(name) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
        file.write(f"cell,{_FIELD}\n")
        file.writelines(f"{number},{value}\n" for number, value in zip(numbers, values, strict=True))


def write_array(name: str, values: Array) -> None:
    with atomic_path(name) as temporary, temporary.open("wb") as file:
        np.save(file, values)


def write_mesh(name: str, listing: Listing, values: Array) -> None:
    with atomic_path(name) as temporary:
        try:
            writing.write(temporary, listing, _FIELD, values.ravel())
        except ValueError as error:
            raise ValueError(f"cannot write {name}: {error}") from None
