import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
POISSON_ORDERS = {"L²": 3, "H¹": 2}
CONTROL_ORDERS = {"control L²": 3, "state L²": 3, "state H¹": 2, "adjoint L²": 3, "adjoint H¹": 2}


@pytest.mark.parametrize(
    ("script", "orders"),
    [("optimal_control.py", CONTROL_ORDERS), ("nitsche_ellipse.py", POISSON_ORDERS), ("two_discs.py", POISSON_ORDERS)],
)
def test_the_example_converges_at_the_optimal_orders(script, orders, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [script, str(tmp_path / "picture.png"), "5"])
    assert runpy.run_path(str(EXAMPLES / script))["orders"] == pytest.approx(orders, abs=0.15)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
