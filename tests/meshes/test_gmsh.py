import numpy as np
import pytest

import robustconic as rc
from tests.cli.support import write_mesh
from tests.meshes.support import area, read, refusal, save

NODES = "30 1 1 0\n10 0 0 0\n40 0 1 0\n20 1 0 0"
GMSH = f"""$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
{NODES}
$EndNodes
$Elements
3
1 1 2 0 1 10 20
2 2 2 0 1 10 20 30
3 2 2 0 1 10 30 40
$EndElements
"""
GMSH_40 = f"""$MeshFormat
4 0 8
$EndMeshFormat
$Nodes
1 4
1 2 0 4
{NODES}
$EndNodes
$Elements
1 1
1 2 3 1
1 10 20 30 40
$EndElements
"""
GMSH_41 = """$MeshFormat
4.1 0 8
$EndMeshFormat
$Nodes
2 4 10 40
0 1 0 1
30
1 1 0
2 1 0 3
10
40
20
0 0 0
0 1 0
1 0 0
$EndNodes
$Elements
1 1 1 1
2 1 3 1
1 10 20 30 40
$EndElements
"""
GMSH_1 = f"$NOD\n4\n{NODES}\n$ENDNOD\n$ELM\n1\n1 3 1 1 4 10 20 30 40\n$ENDELM\n"


def node_data(*rows):
    return f'$NodeData\n1\n"u"\n1\n0.0\n3\n0\n1\n{len(rows)}\n' + "".join(f"{row}\n" for row in rows) + "$EndNodeData\n"


def strip_moment(path):
    """The integral of x where u is from 0 to 1/4, which is 1/32 if u is x on the unit square."""
    mesh = read(path)
    return rc.integrate(mesh.field("u"), mesh, "x", between=(0, 0.25), total=True)


@pytest.mark.parametrize("text", [GMSH, GMSH_40, GMSH_41])
def test_fields_follow_node_tags_and_the_last_time_step(tmp_path, text):
    fields = node_data("10 5", "20 5", "30 5", "40 5") + node_data("10 0", "20 1", "30 1", "40 0")
    assert strip_moment(save(tmp_path, "a.msh", text + fields)) == 1 / 32
    with pytest.raises(ValueError, match="missing at point 2"):
        strip_moment(save(tmp_path, "a.msh", text + node_data("10 0", "20 1", "30 1")))


def test_a_field_may_come_in_partitions(tmp_path):
    parts = (
        node_data(*rows).replace("3\n0\n1\n2\n", f"4\n0\n1\n2\n{k}\n")
        for k, rows in ((1, ["10 0", "20 1"]), (2, ["30 1", "40 0"]))
    )
    assert strip_moment(save(tmp_path, "a.msh", GMSH + "".join(parts))) == 1 / 32


@pytest.mark.parametrize("file_format", ["gmsh22", "gmsh"])
def test_binary_fields(tmp_path, file_format):
    path = write_mesh(tmp_path / "a.msh", point_data={"u": np.array([0.0, 1, 1, 0])}, file_format=file_format)
    assert strip_moment(path) == 1 / 32


@pytest.mark.parametrize(
    "text",
    [
        GMSH_1,
        GMSH.replace("3 2 2 0 1 ", "3 2 5 0 1 2 1 -2 ") + "$Comments\nanything\n$EndComments\n",
        GMSH.replace("10 ", "10000000000 "),
        GMSH.replace("Nodes", "ParametricNodes").replace(
            NODES, "30 1 1 0 0 1\n10 0 0 0 1 1 .5\n40 0 1 0 2 1 .5 .5\n20 1 0 0 0 2"
        ),
        GMSH_41.replace("2 1 0 3", "2 1 1 3").replace("0 0 0\n0 1 0\n1 0 0", "0 0 0 .5 .5\n0 1 0 .5 .5\n1 0 0 .5 .5"),
    ],
)
def test_forms_of_the_unit_square(tmp_path, text):
    assert area(save(tmp_path, "a.msh", text)) == 1


@pytest.mark.parametrize("runs", [[1000], [1] * 50, [31, 32, 33, 64, 65, 200]])
def test_binary_records_of_one_element_each(tmp_path, runs):
    """Runs of triangles and of quadrilaterals alternate along a strip of unit squares."""
    is_quad = np.repeat(np.arange(len(runs)) % 2, runs)
    nodes = np.zeros(2 * len(is_quad) + 2, [("label", "i4"), ("point", "f8", 3)])
    nodes["label"] = np.arange(len(nodes)) + 1
    nodes["point"][:, :2] = np.transpose(np.divmod(np.arange(len(nodes)), 2))
    rows = [
        [2 + quad, 1, 2, k + 1, 7, 1, 2 * k + 1, 2 * k + 3, 2 * k + 4, 2 * k + 2][: 9 + quad]
        for k, quad in enumerate(is_quad)
    ]
    content = (
        b"$MeshFormat\n2.2 1 8\n%b\n$EndMeshFormat\n$Nodes\n%d\n%b\n$EndNodes\n$Elements\n%d\n%b\n$EndElements\n"
        % (np.int32(1).tobytes(), len(nodes), nodes.tobytes(), len(rows), np.concatenate(rows).astype("i4").tobytes())
    )
    assert rc.integrate(1, read(save(tmp_path, "a.msh", content))).tolist() == ((1 + is_quad) / 2).tolist()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("hello\n", "needs one $MeshFormat section"),
        (GMSH.replace("$Elements\n3", "$Elements\n2"), "more or fewer elements"),
        (GMSH.replace("$Nodes\n4", "$Nodes\n3"), "more nodes than it announces"),
        (GMSH_41.replace("1 10 20 30 40", "1 10 20 30 40\n2 10 20 30 40"), "more elements than it announces"),
        (GMSH.replace("20 1 0", "10 1 0"), "two nodes have the number 10"),
        (GMSH.replace("10 30 40", "10 30 0"), "cell 1 of the mesh has a node that the file lacks"),
        (GMSH_41.replace("10 20 30 40", "10 20 30 35"), "a node that the file lacks"),
        (GMSH.replace("10 30 40", "10 30 40 20"), "element 3 has too many or too few numbers"),
        (GMSH.replace("3 2 2 0 1", "3 4 2 0 1 20"), "volume cells (tetra)"),
        (GMSH.replace("3 2 2 0 1", "3 34 2 0 1"), "element type 34"),
        (GMSH.replace("30 1 1 0", "30 1,0 1 0"), "'1,0' is not a number: write a decimal point"),
        (GMSH.replace("2.2", "3"), "convert it with `gmsh"),
        (GMSH + "$elements\n0\n$Endelements\n", "the section $elements is not understood"),
        (GMSH + GMSH, "but has 2"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, content, cause):
    assert cause in refusal(save(tmp_path, "a.msh", content))
