"""Keeps modules importable under the names that they were released with, which stored pickles hold too. Internal."""

import importlib
import sys

_MOVED = {
    "chunks": "integrals.chunks",
    "explanation": "integrals.explanation",
    "predicates": "geometry.predicates",
    "subdivision": "geometry.subdivision",
}


def alias_modules() -> None:
    for old, new in _MOVED.items():
        module = sys.modules[f"robustconic.{old}"] = importlib.import_module(f"robustconic.{new}")
        setattr(sys.modules["robustconic"], old, module)
