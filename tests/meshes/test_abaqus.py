import math

import pytest

from tests.meshes.support import area, cells, refusal, save

NODES = "*Node\n1, 0., 0.\n2, 2., 0.\n3, 2., 1.\n4, 0., 1.\n"
LOWER = "*Element, type=CPS3\n1, 1, 2, 3\n"
PLATE = f"{NODES}*Element, type=CPS4R\n1, 1, 2, 3, 4\n"
PART = f'*Part, name="A plate"\n{PLATE}*Solid Section, elset=all, material=steel\n,\n*End Part\n'
ANALYSIS = """*Material, name=steel
*Elastic
210000., 0.3
*Step, name=Step-1, nlgeom=NO
*Static
1., 1., 1e-05, 1.
*Boundary
1, 1, 2
*Dsload
top, P, 1.
*Restart, write, frequency=0
*Output, field
*Node Output
U,
*Element Output, directions=YES
S,
*End Step
"""


def assembly(*placements, part=PART):
    instances = "".join(f'*Instance, name=I{k}, part="A PLATE"\n{p}*End Instance\n' for k, p in enumerate(placements))
    return f"*Heading\n a job\n*Preprint, echo=NO\n{part}*Assembly, name=A\n{instances}*End Assembly\n{ANALYSIS}"


@pytest.mark.parametrize(
    "deck",
    [
        f"{NODES}{LOWER}** upper half\n\n2, 1, 3, 4\n",
        f'{NODES}{LOWER}  *element,\n TYPE = cpe3 , elset="a, b"\n2, 1,\n3, 4,\n',
        f"{LOWER}2, 1, 3, 4\n{NODES}",
        "*NODE\n1,,\n2, 0.2D1\n** more\n*NODE, NSET=b, SYSTEM=R\n3, 2, 1, 0, 0, 0, 1\n4, , 1,\n1, 0, 0\n"
        "*ELEMENT, TYPE=S4\n1,1,2,3,4",
        f"*System\n{PLATE}*Element, type=T2D3\n2, 1, 2, 3\n*Element, type=MASS\n3, 1\n{ANALYSIS}",
        PART,
    ],
)
def test_forms_of_one_plate(tmp_path, deck):
    assert area(save(tmp_path, "a.inp", deck)) == 2


@pytest.mark.parametrize(
    "names",
    [
        "CPS3 CPE3H CPEG3T CAX3 CGAX3H DC2D3 DCAX3 DC2D3E AC2D3 M3D3 S3R S3RS STRI3 R3D3 DS3 SFM3D3",
        "CPS4I CPE4RH CPE4PT CPEG4R CAX4P CGAX4RT DC2D4 DCC2D4D ACAX4 COH2D4 GKPS4 M3D4R S4R5 S4RSW R3D4 WARP2D4",
        "CPS6 CPS6M CPE6MH CPEG6 CAX6H DC2D6 AC2D6 M3D6 STRI65 DS6",
        "CPS8R CPE8RH CPE8RP CAX8T DC2D8 M3D8R S8R S8R5 DS8",
        "M3D9 M3D9R S9R5",
    ],
)
def test_plane_element_names(tmp_path, names):
    nodes = NODES + "5, 1, 0\n6, 2, .5\n7, 1, 1\n8, 0, .5\n9, 1, .5\n"
    size = int(next(letter for letter in names.replace("M3D", "") if letter.isdigit()))
    row = "1, 2, 3, 5, 6, 9" if size == 6 else str(list(range(1, size + 1)))[1:-1]
    for name in names.split():
        assert area(save(tmp_path, "a.inp", f"{nodes}*Element, type={name}\n1, {row}\n")) == (
            2 if size % 3 or size == 9 else 1
        )


def test_instances_are_moved_and_then_turned(tmp_path):
    placements = ["", "5., 0., 0.\n", "5., 0., 0.\n1., 0., 0., 1., 0., 3., 90.\n", "0,0,0\n0,0,0, 1,0,0, 180\n"]
    unused = PART.replace("A plate", "Unused")
    found = cells(save(tmp_path, "a.inp", assembly(*placements, part=unused + PART)))
    assert found == [(2, 1, 0.5), (2, 6, 0.5), (2, 0.5, 5), (2, 1, -0.5)]


def test_an_instance_turns_by_any_angle(tmp_path):
    (found,) = cells(save(tmp_path, "a.inp", assembly("0, 0, 7\n0, 0, 0, 0, 0, -1, 30\n")))
    assert found == pytest.approx((2, math.sqrt(3) / 2 + 0.25, math.sqrt(3) / 4 - 0.5), rel=1e-14)


def test_an_instance_may_hold_its_own_mesh(tmp_path):
    deck = assembly(f"0, 3\n{PLATE}", part='*Part, name="A plate"\n*End Part\n')
    assert cells(save(tmp_path, "a.inp", deck)) == [(2, 1, 3.5)]


def test_generated_elements(tmp_path):
    nodes = "".join(f"{10 * j + i + 1}, {i}, {j}\n" for j in range(3) for i in range(4))
    deck = f"*Node\n{nodes}*Element, type=CPS4\n1, 1, 2, 12, 11\n*Elgen, elset=all\n1, 3, , , 2, 10, 100\n"
    assert cells(save(tmp_path, "a.inp", deck)) == [(1, i + 0.5, j + 0.5) for j in range(2) for i in range(3)]


def test_generated_lines_have_no_area(tmp_path):
    bars = "*Element, type=T2D2\n11, 1, 2\n*Elgen\n11, 2\n12, 2\n"
    assert area(save(tmp_path, "a.inp", PLATE + bars)) == 2


def test_includes_stand_for_their_text(tmp_path):
    save(tmp_path, "parts/more elements.inc", "*Include, input=last.txt")
    save(tmp_path, "parts/last.txt", "2, 1, 3, 4\r\n".encode("utf-16"))
    save(tmp_path, "nodes.txt", NODES.replace("*Node", "** nodes"))
    deck = f'*Node, input=nodes.txt\n{LOWER}** *Include, input=no\n*INCLUDE, INPUT="parts\\more elements.inc"\n'
    assert area(save(tmp_path, "a.inp", deck)) == 2
    assert area(save(tmp_path, "a.inp", f"{NODES}{LOWER}*Element, type=CPS3, input=parts/last.txt\n")) == 2


def test_a_cycle_of_includes_is_named(tmp_path):
    save(tmp_path, "b.inc", "*Include, input=./a.inp\n")
    assert "cycle: a.inp → b.inc → a.inp" in refusal(save(tmp_path, "a.inp", f"{PLATE}*Include, input=b.inc\n"))


@pytest.mark.parametrize(
    "keyword",
    [
        "Ncopy",
        "Elcopy",
        "Ngen",
        "Nfill",
        "Nmap",
        "Imperfection",
        "Import",
        "Adjust",
        "Model Change",
        "Symmetric Model Generation",
        "System",
        "Node Shift",
        "Not Invented Yet",
    ],
)
def test_a_keyword_that_is_not_understood_is_refused_by_name(tmp_path, keyword):
    assert f"*{keyword} is not understood" in refusal(save(tmp_path, "a.inp", f"{PLATE}*{keyword}\n1, 2, 3\n"))


@pytest.mark.parametrize(
    ("deck", "cause"),
    [
        (PLATE.replace("*Node", "*Node, system=C"), "SYSTEM=C is not understood"),
        (PLATE.replace("CPS4R", "CPS4R, offset=10"), "parameter OFFSET of *Element"),
        (PLATE.replace("CPS4R", "CINPE4"), "element type CINPE4"),
        (PLATE.replace("CPS4R", "C3D4"), "volume cells (C3D4)"),
        (PLATE.replace("CPS4R", "CPS3") + "2, 1, 2\n", "needs a number and 3 nodes"),
        (PLATE.replace("3, 4\n", "3, 5\n"), "node 5, which the file lacks"),
        (PLATE + "*Node\n3, 5., 5.\n", "node 3 is defined twice"),
        (PLATE + LOWER, "element 1 is defined twice"),
        (PLATE.replace("2., 1.", "2. 1."), "'3, 2. 1.' is not a list of numbers"),
        (PLATE + "*Include, input=no.inc\n", "no.inc, which a.inp includes, is missing"),
        (PART.removesuffix("*End Part\n"), "may be truncated"),
        (assembly("", part=""), "part 'A PLATE', which the file does not define"),
        (assembly("0, 0, 0, 0, 0, 1, 90\n"), "three numbers to move it"),
        (assembly("0, 0, 0\n0, 0, 0, 1, 0, 0, 45\n"), "not flat"),
        ("*Elgen\n1, 2\n" + PLATE, "master element 1, which no line before it defines"),
        ("1, 0, 0\n2, 1, 0\n", "no Abaqus input file"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, deck, cause):
    assert cause in refusal(save(tmp_path, "a.inp", deck))
