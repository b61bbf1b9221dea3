import pytest

from tests.meshes.support import area, cells, refusal, save

GRIDS = "GRID,1,,0.,0.,0.\nGRID,2,,2.,0.,0.\nGRID,3,,2.,1.,0.\nGRID,4,,0.,1.,0.\n"
MIDDLES = "GRID,5,,1.\nGRID,6,,2.,.5\nGRID,7,,1.,1.\nGRID,8,,0.,.5\nGRID,9,,1.,.5\n"
QUAD = "CQUAD4,1,1,1,2,3,4\n"


def small(*fields):
    return "".join(f"{field:<8}" for field in fields) + "\n"


def large(first, *fields):
    return f"{first:<8}" + "".join(f"{field:>16}" for field in fields) + "\n"


@pytest.mark.parametrize(
    "bulk",
    [
        GRIDS + small("CQUAD4", 1, 1, 1, 2, 3, 4, "30.", "0.1") + small("", "", "", "1.", "1.", "1.", "1."),
        GRIDS + large("CQUAD4*", 1, 1, 1, 2) + "$ a comment, with commas\n" + large("*", 3, 4),
        GRIDS + "cquad4\t1\t1\t1\t2\t3\t4  $ tabs, and small letters\n",
        GRIDS.replace("GRID,3,,2.,1.,0.\n", large("GRID*", 3, "", ".2+1", "10.D-1") + large("*", "0.")) + QUAD,
        GRIDS.replace("GRID,3,,2.,1.,0.", "GRID*,3,,20.-1,1.,*A\n*A,0.") + QUAD,
        GRIDS + MIDDLES + "CQUAD8,1,1,1,2,3,4,5,6,+A\n+A,7,8\n",
        GRIDS + MIDDLES + "CQUAD,1,1,1,2,3,4,5,6,7,8,9\n",
        GRIDS + MIDDLES + "CTRIA6,1,1,1,2,3,5,6,9\nCTRIA6,2,1,1,3,4\n",
        GRIDS + "CPLSTN4,1,1,1,2,3,4\nCBAR,2,2,1,2,0.,0.,1.\nPSHELL,1,1,.1\nMAT1,1,2.1+5,,.3\nSPC1,1,123,1,THRU,4\n",
    ],
)
@pytest.mark.parametrize("start", ["", "SOL 101\nCEND\nINCLUDE 'loads.case'\nTITLE = a plate\nBEGIN BULK\n"])
def test_forms_of_one_plate(tmp_path, start, bulk):
    assert area(save(tmp_path, "a.bdf", f"{start}{bulk}ENDDATA\n")) == 2


def test_includes_keep_their_place_and_may_not_form_a_cycle(tmp_path):
    save(tmp_path, "parts/more.blk", "CTRIA3,7,1,1,3,4")
    path = save(tmp_path, "a.bdf", f"BEGIN BULK\n{GRIDS}include 'parts/\n   more.blk'\nCTRIA3,1,1,1,2,3\nENDDATA\n")
    assert cells(path) == [(1, 2 / 3, 2 / 3), (1, 4 / 3, 1 / 3)]
    save(tmp_path, "parts/more.blk", "INCLUDE 'more.blk'\n")
    assert "cycle: a.bdf → more.blk → more.blk" in refusal(path)


def test_nothing_is_lost_before_the_bulk_data(tmp_path):
    save(tmp_path, "whole.bdf", f"SOL 101\nCEND\nBEGIN BULK\n{GRIDS}CTRIA3,1,1,1,2,3\nENDDATA\n")
    assert area(save(tmp_path, "a.bdf", "INCLUDE 'whole.bdf'\n")) == 1
    assert "before BEGIN BULK" in refusal(save(tmp_path, "a.bdf", "CTRIA3,2,1,1,3,4\nINCLUDE 'whole.bdf'\n"))


@pytest.mark.parametrize(
    ("bulk", "cause"),
    [
        (GRIDS.replace("3,,", "3,5,") + QUAD, "GRID 3: the coordinate system 5 is not understood"),
        (f"GRDSET,,5\n{GRIDS}{QUAD}", "coordinate system 5"),
        (f"{GRIDS}{QUAD}=,*1,=,*1,*1,*1,*1\n", "the card '='"),
        (f"{GRIDS}{QUAD}CQUAD12,2,1\n", "the card 'CQUAD12'"),
        (f"{GRIDS}{QUAD}SELOC,1,1,2,3\n", "the card 'SELOC'"),
        (f"{GRIDS}{QUAD}BEGIN SUPER=1\n", "BEGIN"),
        (f"{GRIDS}{QUAD}CTETRA,2,1,1,2,3,4\n", "volume cells (CTETRA)"),
        (f"{GRIDS}{QUAD}GRID,3,,5.,5.,0.\n", "node 3 is defined twice"),
        (f"{GRIDS}{MIDDLES}CTRIA6,1,1,1,2,3,5\n", "all of its mid-side nodes, or none"),
        (f"{GRIDS}{MIDDLES}CQUAD8,1,1,1,2,3,4,5,6,+A\n+B,7,8\n", "does not continue"),
        (f"{GRIDS}CTRIA3,1,1,1,2,3\nENDDATA\nCTRIA3,2,1,1,3,4\n", "after ENDDATA"),
        (f"{GRIDS}CTRIA3,1,1,1,2,3\n\tCTRIA3\t2\t1\t1\t3\t4\n", "is indented"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, bulk, cause):
    assert cause in refusal(save(tmp_path, "a.bdf", f"BEGIN BULK\n{bulk}ENDDATA\n"))
