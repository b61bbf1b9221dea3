import math
import pickle
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
from dask import compute, delayed
from distributed import Client, LocalCluster

import robustconic as rc
from tests.closed_forms import disc_on_grid, exactly
from tests.sample_meshes import grid

DISC, CORNER = "x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)]


def in_turn(chunks):
    return rc.round_total(lambda digits: sum(rc.partial_total(*chunk, digits=digits) for chunk in chunks))


def test_a_cluster_gives_the_same_bits_whatever_the_chunking():
    triangles, f = grid(24), rc.ellipse((0, 0), 0.8, 0.6, 0.5)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster):
        for g, size in ("1/3 + x^2 y^2 + y", 100), ("1/3 + x^2 y^2 + y", 777), ("x", 500):
            chunks = da.from_array(triangles, chunks=(size, 3, 2)).to_delayed().ravel()

            def total_to(digits, chunks=chunks, g=g):
                return sum(compute(*(delayed(rc.partial_total)(f, chunk, g, digits=digits) for chunk in chunks)))

            assert rc.round_total(total_to).hex() == rc.integrate(f, triangles, g, total=True).hex()


def test_a_tie_between_irrational_chunks_goes_to_even():
    halves = [(DISC, CORNER), ("x^2 + y^2 >= 1", CORNER)]  # together 2
    assert in_turn([*halves, (1, CORNER, 2.0**-53)]) == 2
    assert in_turn([*halves, (1, CORNER, 3 * 2.0**-53)]) == 2 + 2.0**-50
    assert in_turn([*halves, (1, CORNER, Fraction(1, 2**53) + Fraction(1, 10**900))]) == 2 + 2.0**-51


def test_huge_chunks_may_cancel():
    assert in_turn([(DISC, CORNER, 1e308), (DISC, CORNER, 4), (DISC, CORNER, -1e308)]) == math.pi


def test_no_chunks_and_empty_chunks_give_zero():
    assert in_turn([]) == in_turn([(DISC, np.zeros((0, 3, 2)))]) == 0


def test_a_wrong_callable_is_told_so():
    with pytest.raises(TypeError, match="function of digits"):
        rc.round_total(rc.partial_total(DISC, CORNER))
    with pytest.raises(TypeError, match="sum of partial totals"):
        rc.round_total(lambda digits: 1.5)
    with pytest.raises(ValueError, match="pass its argument on"):
        rc.round_total(lambda digits: rc.partial_total(DISC, CORNER) + rc.partial_total(DISC, CORNER, -1))


def test_public_objects_pickle():
    def copy(value):
        return pickle.loads(pickle.dumps(value))

    for f in rc.circle((0, 0), 1), rc.Nodal([1, -3, -3, 0, -1, 0]), rc.product(2, "1 - x^2 - y^2"):
        assert rc.integrate(copy(f), CORNER) == math.pi / 4
    for value in rc.enclose(DISC, CORNER), rc.ConicKind.LINE, rc.Location.BORDER, rc.integrate, rc.x:
        assert copy(value) == value
    for value in rc.explain(DISC, CORNER), rc.subdivide(DISC, CORNER), rc.interface_quadrature(DISC, CORNER, 1):
        assert str(copy(value)) == str(value)


@pytest.mark.parametrize("rows", [1, 4])
def test_an_image_in_blocks_gives_the_flux_of_the_whole(rows):
    image, edges = np.random.default_rng(0).normal(size=(6, 6)), np.arange(7) - 0.5
    outer, inner = (np.array(disc_on_grid((2.3, 2.6), r, edges, edges)) for r in (2.4, 1.1))
    ring = rc.circle((2.3, 2.6), 2.4) & ~rc.circle((2.3, 2.6), 1.1)
    blocks = da.from_array(image, chunks=(rows, 6)).to_delayed().ravel()
    tasks = [
        (ring, rc.Grid(edges, edges[k * rows :][: rows + 1]), delayed(rc.PerCell)(block))
        for k, block in enumerate(blocks)
    ]

    def total_to(digits):
        parts = [delayed(rc.partial_total)(*task, digits=digits) for task in tasks]
        return sum(compute(*pickle.loads(pickle.dumps(parts))))

    assert rc.round_total(total_to) == float(((outer - inner) * np.vectorize(exactly)(image)).sum())
