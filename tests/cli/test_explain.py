import sys
from xml.etree import ElementTree

import robustconic as rc
from tests.cli.support import DISC, QUARTER, refusal, run


def test_it_prints_the_library_s_explanation():
    words = ["-x^2-y^2", "--triangle", "-1,-1", "2,0", "0,2", "--g", "-x", "--between", "-1", "inf"]
    expected = rc.explain("-x^2-y^2", [(-1, -1), (2, 0), (0, 2)], "-x", between=(-1, float("inf")))
    assert run("explain", *words) == (0, f"{expected}\n", "")


def test_polygons_regions_and_the_plane():
    half, square = f"{DISC} and y >= 0", [(0, 0), (1, 0), (1, 1), (0, 1)]
    assert run("explain", half, "--polygon", "0,0 1,0 1,1 0,1") == (0, f"{rc.explain(half, square)}\n", "")
    status, out, _ = run("explain", half)
    assert (status, "1.5707963267948966" in out) == (0, True)


def test_the_picture_has_the_format_of_its_name(tmp_path):
    for name in "a.png", "b.SVG":
        assert run("explain", DISC, *QUARTER, "--plot", tmp_path / name).status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "b.SVG").getroot().tag.endswith("svg")


def test_a_picture_that_cannot_be_made_leaves_nothing(tmp_path, monkeypatch):
    assert "'xyz' is not supported" in refusal(DISC, *QUARTER, "--plot", tmp_path / "a.xyz", command="explain")
    assert "folder does not exist" in refusal(DISC, *QUARTER, "--plot", tmp_path / "no/a.png", command="explain")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert 'pip install ".[plot]"' in refusal(DISC, *QUARTER, "--plot", tmp_path / "a.png", command="explain")
    assert not list(tmp_path.iterdir())
