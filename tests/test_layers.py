"""Imports point only down the table of docs/architecture.md, and never in a circle."""

import ast
import graphlib
from pathlib import Path

import robustconic

PACKAGE = Path(robustconic.__file__).parent
LAYERS = (
    {
        "arguments",
        "regions",
        "cells",
        "polynomial",
        "parsing",
        "enclosure",
        "kinds",
        "typing",
        "_extras",
        "_files",
        "_rounding",
        "_warnings",
    },
    {"kernel", "exact"},
    {"integrals", "geometry", "rules", "_escalation", "_posing"},
    {"cli", "meshes", "fem", "control", "audit", "strategies", "families", "plotting"},
)
ROOTS = {"__init__", "__main__", "_released"}


def imported_parts(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module == "robustconic":
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("robustconic."):
            yield node.module.split(".")[1]
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".")[1] for alias in node.names if alias.name.startswith("robustconic."))


def import_graph():
    graph = {}
    for file in PACKAGE.rglob("*.py"):
        part = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        graph.setdefault(part, set()).update(set(imported_parts(file)) - {part})
    return {part: needs & graph.keys() for part, needs in graph.items() if part not in ROOTS}


def test_imports_point_down():
    height = {part: level for level, parts in enumerate(LAYERS) for part in parts}
    graph = import_graph()
    assert not [(part, need) for part, needs in graph.items() for need in needs if height[need] > height[part]]
    assert "exact" not in graph["kernel"] and "kernel" not in graph["exact"]


def test_imports_make_no_circle():
    graph = import_graph()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
