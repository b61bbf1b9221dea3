"""Record what a release promises: its public interface, and data that it stored.

Run it with the release installed, from outside the checkout: python record.py FOLDER
"""

import enum
import hashlib
import importlib
import inspect
import json
import pickle
import sys
from fractions import Fraction
from pathlib import Path

MODULES = (
    "", ".audit", ".chunks", ".control", ".enclosure", ".explanation", ".families", ".fem", ".integrals", ".kinds",
    ".plotting", ".polynomial", ".predicates", ".rules", ".strategies", ".subdivision",
)  # fmt: skip
DISC, TRIANGLE = "x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)]


def parameters(function):
    """Each parameter's name, kind and default."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def describe(value):
    if isinstance(value, enum.EnumMeta):
        return {"members": {member.name: repr(member.value) for member in value}}
    if inspect.isclass(value):
        own = {name: getattr(value, name) for name in vars(value) if not name.startswith("_")}
        return {"attributes": {name: describe(member) for name, member in own.items()}}
    return {"parameters": parameters(value)} if inspect.isfunction(value) else {}


def interface():
    modules = (importlib.import_module("robustconic" + name) for name in MODULES)
    return {
        module.__name__: {name: describe(getattr(module, name)) for name in getattr(module, "__all__", ())}
        for module in modules
    }


def objects():
    """One of each public class, and the functions that users send to other processes."""
    import skfem

    import robustconic as rc
    from robustconic import audit, control, families

    report = audit.run(audit.plain_floats, count=2)
    return {
        "polynomial": rc.ellipse((1, 2), 3, Fraction(1, 3), 0.5),
        "nodal": rc.Nodal([[1.0, 0.0, 0.5], [1.0, 2.0, 3.0]]),
        "product": rc.product("x + 1", rc.Nodal([1.0, 0.0, 0.0])),
        "enclosure": rc.enclose(DISC, TRIANGLE, digits=30),
        "partial_total": rc.partial_total("x <= 1", TRIANGLE, digits=20),
        "explanation": rc.explain(DISC, TRIANGLE),
        "escalated": rc.explain("x^2 + y^2", TRIANGLE, "x - y", between=(0.25, 1)),
        "explanations": rc.explain(DISC, [TRIANGLE, [(0, 0), (Fraction(4, 3), 0), (0, 2)]]),
        "pieces": rc.subdivide("x^2 + y^2 <= 3", TRIANGLE),
        "kinds": [rc.ConicKind.ELLIPSE, *rc.Location, *rc.BaseCase],
        "rule": rc.quadrature(DISC, [TRIANGLE] * 2, 2),
        "interface_rule": rc.interface_quadrature(DISC, TRIANGLE, 2),
        "cases": [families.sample(name, 1)[0] for name in families.NAMES],
        "report": report,
        "solution": control.solve(skfem.MeshTri().refined(2), 1, alpha=0.01, bounds=(0, 2)),
        "functions": [getattr(rc, name) for name in rc.__all__ if inspect.isfunction(getattr(rc, name))],
    }


def family_digest(name):
    """A digest of the first cases that a family gives for two seeds."""
    from robustconic import families

    cases = (case for seed in (0, 7) for plain in (False, True) for case in families.sample(name, 5, seed, plain=plain))
    return hashlib.sha256(repr(list(cases)).encode()).hexdigest()[:16]


def main(folder):
    from robustconic import families

    stored = objects()
    printed = {name: repr(stored[name]) for name in ("polynomial", "enclosure", "explanation", "escalated", "pieces")}
    (folder / "interface.json").write_text(json.dumps(interface()) + "\n")
    (folder / "objects.pickle").write_bytes(pickle.dumps(stored))
    (folder / "printed.json").write_text(json.dumps(printed, indent=1) + "\n")
    (folder / "families.json").write_text(json.dumps({name: family_digest(name) for name in families.NAMES}) + "\n")
    stored["report"].to_json(folder / "report.json")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
