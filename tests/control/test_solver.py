import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem.models import laplace, mass, unit_load

import robustconic as rc
from robustconic import control

PI, INF = math.pi, math.inf


def square(n):
    return skfem.MeshTri.init_tensor(*[np.linspace(0, 1, n + 1)] * 2)


def wave(x):
    return np.sin(2 * PI * x[0]) * np.sin(PI * x[1])


def bump(x):
    return np.sin(PI * x[0]) * np.sin(PI * x[1])


def l2_errors(solution, state, adjoint, exact_control):
    basis = solution.basis
    x = np.asarray(basis.global_coordinates())
    found = basis.interpolate(solution.state), basis.interpolate(solution.adjoint), solution.control(x)
    return [
        np.sqrt((np.asarray(values - exact(x)) ** 2 * basis.dx).sum())
        for values, exact in zip(found, (state, adjoint, exact_control), strict=True)
    ]


def state_of(solution, density, parts=3):
    """The state for a control, by plain quadrature on sub-triangles."""
    pieces = skfem.Basis(skfem.MeshTri.init_refdom().refined(parts), skfem.ElementTriP0(), intorder=4)
    rule = np.asarray(pieces.global_coordinates()).reshape(2, -1), pieces.dx.ravel()
    basis = skfem.Basis(solution.basis.mesh, skfem.ElementTriP2(), quadrature=rule)
    load = skfem.LinearForm(lambda v, w: w.f * v).assemble(basis, f=density(np.asarray(basis.global_coordinates())))
    return skfem.solve(*skfem.condense(laplace.assemble(solution.basis), load, D=basis.get_dofs()))


def test_the_model_problem_has_its_known_cost():
    solutions = [control.solve(square(n), wave, alpha=1e-3, bounds=(-8, 10)) for n in (4, 8, 16, 32, 64)]
    assert solutions[-1].cost == pytest.approx(0.0903168865, abs=5e-11)
    for solution in solutions:
        assert solution.iterations == len(solution.residuals) - 1 <= 8
        assert solution.residuals[-1] <= 1e-14


def test_a_manufactured_solution_is_reached_at_third_order():
    """u = bump and p = −wave/10, with D = 1 + x, c = y and the control on the lower half."""

    def operator(x, k):  # of sin(kπx)·sin(πy)
        slope = k * PI * np.cos(k * PI * x[0]) * np.sin(PI * x[1])
        return ((1 + x[0]) * (k**2 + 1) * PI**2 + x[1]) * np.sin(k * PI * x[0]) * np.sin(PI * x[1]) - slope

    def exact_control(x):
        return np.clip(wave(x), -0.3, 0.6) * (x[1] < 0.5)

    problem = {
        "target": lambda x: bump(x) + operator(x, 2) / 10,
        "source": lambda x: operator(x, 1) - exact_control(x),
        "diffusion": lambda x: 1 + x[0],
        "reaction": lambda x: x[1],
        "control_elements": lambda x: x[1] < 0.5,
    }
    coarse, fine = (
        l2_errors(
            control.solve(square(n), alpha=0.1, bounds=(-0.3, 0.6), **problem),
            bump,
            lambda x: -wave(x) / 10,
            exact_control,
        )
        for n in (12, 24)
    )
    assert np.log2(np.divide(coarse, fine)) == pytest.approx([3, 3, 3], abs=0.15)


def test_bounds_that_vary_keep_third_order():
    """u = bump and p = −wave/10."""
    bounds = lambda x: -0.2 - np.sin(x[0] * x[1]), lambda x: 0.3 * np.exp(x[0] - x[1])

    def exact_control(x):
        return np.clip(wave(x), bounds[0](x), bounds[1](x))

    problem = {
        "target": lambda x: bump(x) + 5 * PI**2 * wave(x) / 10,
        "source": lambda x: 2 * PI**2 * bump(x) - exact_control(x),
    }
    solutions = [control.solve(square(n), alpha=0.1, bounds=bounds, **problem) for n in (10, 20)]
    coarse, fine = (l2_errors(solution, bump, lambda x: -wave(x) / 10, exact_control) for solution in solutions)
    assert np.log2(np.divide(coarse, fine)) == pytest.approx([3, 3, 3], abs=0.2)


def test_every_way_to_give_a_bound_agrees():
    ways = [2, lambda x: 2, lambda x: 2 + 0 * x[0], np.full(81, 2)]
    costs = [control.solve(square(4), 1, alpha=1e-2, bounds=(0, upper)).cost for upper in ways]
    assert costs == pytest.approx([costs[0]] * 4, rel=1e-13)


def test_a_bound_may_hold_on_some_cells_only():
    solution = control.solve(square(4), 1, alpha=1e-2, bounds=(-INF, lambda x: np.where(x[0] <= 0.5, 1, INF)))
    bounded, free = solution.control([(0.4, 0.6), (0.5, 0.5)])
    assert bounded == pytest.approx(1) and free > 2
    mirrored = control.solve(square(4), -1, alpha=1e-2, bounds=(lambda x: np.where(x[0] <= 0.5, -1, -INF), 7))
    assert mirrored.state == pytest.approx(-solution.state, abs=1e-14)


def test_bounds_that_cross_between_nodes_count_each_point_once():
    """The upper bound's interpolant dips below 0 beside its kink."""
    solution = control.solve(square(3), wave, alpha=1e-3, bounds=(0, lambda x: 9 * np.maximum(0.4 - x[1], 0)))
    assert solution.control([0.7, 0.55]) < 0
    tolerance = 1e-3 * np.abs(solution.state).max()  # the plain rule does not see the kinks
    assert solution.state == pytest.approx(state_of(solution, solution.control, parts=5), abs=tolerance)


def test_curved_cells_outside_the_control_keep_third_order():
    """On the unit disc, u = cos(πr²/2) and p = −u, so the target is u − Δu."""

    def state(x):
        return np.cos(PI / 2 * (x**2).sum(axis=0))

    def minus_laplacian(x):
        r2 = (x**2).sum(axis=0)
        return 2 * PI * np.sin(PI / 2 * r2) + PI**2 * r2 * state(x)

    def errors(refinements):
        mesh = skfem.MeshTri2.init_circle(refinements)
        inner = np.hypot(*mesh.p[:, mesh.t].mean(axis=1)) < 0.7

        def exact_control(x):
            return np.minimum(state(x), 0.9) * inner[:, None]

        solution = control.solve(
            mesh,
            lambda x: state(x) + minus_laplacian(x),
            alpha=1,
            bounds=(0, 0.9),
            source=lambda x: minus_laplacian(x) - exact_control(x),
            control_elements=inner,
        )
        return l2_errors(solution, state, lambda x: -state(x), exact_control)

    assert (np.log2(np.divide(errors(3), errors(4))) > 2.8).all()


@pytest.mark.parametrize("bounds", [(-INF, INF), (-1e300, 1e300)])
def test_without_bounds_one_step_solves_the_linear_system(bounds):
    solution = control.solve(square(6), 1, alpha=1e-2, bounds=bounds)
    basis = solution.basis
    free = basis.complement_dofs(basis.get_dofs())
    a, m = (form.assemble(basis)[free][:, free] for form in (laplace, mass))
    load = unit_load.assemble(basis)[free]
    u, p = np.split(spsolve(sparse.bmat([[a, m / 1e-2], [-m, a]], "csc"), np.r_[0 * load, -load]), 2)
    assert solution.iterations == 1
    assert solution.state[free] == pytest.approx(u, abs=1e-13)
    assert solution.adjoint[free] == pytest.approx(p, abs=1e-13)
    assert solution.cost == pytest.approx((u @ m @ u - 2 * u @ load + 1 + p @ m @ p / 1e-2) / 2, rel=1e-12)


@pytest.mark.parametrize("bound", [0, 2.5])
def test_equal_bounds_fix_the_control(bound):
    solution = control.solve(square(4), 1, alpha=0.5, bounds=(bound, bound))
    u = state_of(solution, lambda x: bound + 0 * x[0], parts=0)
    misfit = skfem.Functional(lambda w: (w.u - 1) ** 2).assemble(solution.basis, u=u)
    assert solution.iterations == 1
    assert solution.state == pytest.approx(u, abs=1e-14)
    assert solution.cost == pytest.approx(misfit / 2 + bound**2 / 4, rel=1e-13)
    assert solution.control([0.3, 0.4]) == bound


@pytest.mark.parametrize("bounds", [(-1, 1), (0, INF), (-INF, 0)])
def test_the_state_is_the_response_to_the_control(bounds):
    solution = control.solve(square(6), wave, alpha=1e-2, bounds=bounds)
    tolerance = 1e-4 * np.abs(solution.state).max()  # the plain rule does not see the kinks
    assert solution.state == pytest.approx(state_of(solution, solution.control), abs=tolerance)


@pytest.mark.parametrize("bounds", [(-8, 10), (0, INF), (-INF, 0), (0, 30), (1, 2)])
def test_the_optimality_system_holds_at_a_small_alpha(bounds):
    """The load is integrated another way here: as that of q = −p/α, less q's excess over each bound."""
    mesh = square(8)
    solution = control.solve(mesh, wave, alpha=1e-6, bounds=bounds)
    basis, q = solution.basis, -solution.adjoint / 1e-6
    a, m, free = laplace.assemble(basis), mass.assemble(basis), basis.complement_dofs(basis.get_dofs())
    load = m @ q
    for bound, side in zip(bounds, [(-INF, 0), (0, INF)], strict=True):
        if math.isfinite(bound):
            excess = rc.Nodal(q[basis.element_dofs].T - bound)
            parts = rc.integrate(
                excess, mesh.p[:, mesh.t].T, rc.product(excess, rc.Nodal(np.eye(6)[:, None])), between=side, atol=1e-14
            )
            np.subtract.at(load, basis.element_dofs, parts)
    misfit = m @ solution.state - skfem.LinearForm(lambda v, w: wave(w.x) * v).assemble(basis)
    assert solution.iterations <= 20
    assert np.abs(a @ solution.state - load)[free].max() < 1e-11
    assert np.abs(a @ solution.adjoint - misfit)[free].max() < 1e-14


def test_a_tiny_alpha_takes_few_steps():
    def target(x):
        return np.sin(2 * PI * x[0]) * np.sin(2 * PI * x[1])

    solution = control.solve(square(20), target, alpha=1e-12, bounds=(0, INF))
    assert solution.iterations <= 40
    assert solution.residuals[-1] <= 1e-14


def test_steps_that_end_at_a_larger_alpha_are_no_solution():
    with pytest.raises(control.ConvergenceError, match="alpha has only been lowered to"):
        control.solve(square(4), wave, alpha=1e-12, bounds=(0, INF), max_iterations=4)


@pytest.mark.parametrize("alpha", [1, 1e-6])
def test_an_optimal_control_of_zero_is_found(alpha):
    solution = control.solve(square(8), -1, alpha=alpha, bounds=(0, 5))
    assert np.abs(solution.state).max() < 1e-20
    assert solution.cost == pytest.approx(0.5, rel=1e-14)


def test_zero_data_needs_no_step():
    solution = control.solve(square(2), 0, alpha=1, bounds=(0, 1))
    assert (solution.iterations, solution.cost, solution.residuals) == (0, 0, (0,))


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
def test_the_iteration_does_not_depend_on_the_units(scale):
    plain, scaled = (
        control.solve(square(4), lambda x, s=s: s * wave(x), alpha=1e-5, bounds=(0, 10 * s)) for s in (1, scale)
    )
    assert scaled.iterations == plain.iterations
    assert scaled.cost == pytest.approx(scale**2 * plain.cost, rel=1e-13, abs=0)


def test_a_mesh_with_no_inner_node_has_the_state_zero():
    solution = control.solve(skfem.MeshTri.init_refdom(), 2, alpha=1, bounds=(4, 5))
    assert solution.cost == pytest.approx((2**2 + 4**2) / 4)


def test_unused_points_and_the_order_of_vertices_change_nothing():
    mesh = square(4)
    padded = skfem.MeshTri(np.c_[[5, 5], mesh.p], mesh.t + 1)
    turned = skfem.MeshTri(mesh.p, np.random.default_rng(0).permuted(mesh.t, axis=0), sort_t=False)
    costs = [
        control.solve(m, lambda x: x[0] - x[1] ** 2, alpha=1e-3, bounds=(-1, 2)).cost
        for m in (mesh, padded, turned, skfem.MeshTri2.from_mesh(mesh))
    ]
    assert costs == pytest.approx([costs[0]] * 4, rel=1e-13)


def test_every_way_to_name_the_control_cells_agrees():
    mesh = square(4).with_subdomains({"left": lambda x: x[0] < 0.5})
    cells = mesh.subdomains["left"]
    ways = ["left", lambda x: x[0] < 0.5, cells, [*cells, *cells], set(cells), np.isin(range(32), cells)]
    costs = {control.solve(mesh, 1, alpha=1e-2, bounds=(0, 2), control_elements=way).cost for way in ways}
    assert len(costs) == 1
    assert costs.pop() > control.solve(mesh, 1, alpha=1e-2, bounds=(0, 2)).cost


def test_the_control_is_the_clipped_adjoint_on_a_graded_mesh():
    mesh = skfem.MeshTri.init_tensor(np.r_[0, np.geomspace(1e-6, 1, 12)], np.linspace(0, 1, 6))
    solution = control.solve(mesh, 1, alpha=1e-2, bounds=(1e-4, 2), control_elements=lambda x: x[1] < 0.6)
    solution = pickle.loads(pickle.dumps(solution))
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=19)  # more points than are located at once
    x = basis.global_coordinates()
    expected = np.clip(-np.asarray(basis.interpolate(solution.adjoint)) / 1e-2, 1e-4, 2) * (np.asarray(x)[1] < 0.6)
    assert np.abs(solution.control(x) - expected).max() < 1e-13


def test_the_control_reaches_a_slanted_boundary_and_no_further():
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    solution = control.solve(replace(square(3), doflocs=turn @ square(3).p), 1, alpha=1, bounds=(1, 2))
    along = np.linspace(0, 1, 101)
    assert (solution.control(turn @ [along, 1 + 0 * along]) == 1).all()
    assert (solution.control(turn @ [along, 1 + 1e-12 + 0 * along]) == 0).all()
    assert solution.control([1e300, 0]) == 0
    assert solution.control(np.empty((2, 0, 3))).shape == (0, 3)
    with pytest.raises(ValueError, match=r"x must have shape \(2, ...\), not \(5, 2\)"):
        solution.control(np.zeros((5, 2)))
    with pytest.raises(ValueError, match="x at index 1"):
        solution.control([0, math.nan])


def test_too_few_steps_raise_with_the_history():
    with pytest.raises(control.ConvergenceError, match="did not converge in 2 steps: the residual is") as caught:
        control.solve(square(4), wave, alpha=1e-6, bounds=(0, 10), max_iterations=2)
    assert len(pickle.loads(pickle.dumps(caught.value)).residuals) == 3


def test_overflow_raises():
    with pytest.raises(control.ConvergenceError, match="step 1 broke down"):
        control.solve(square(2), 1e100, alpha=1e-300, bounds=(1, 2))


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"mesh": skfem.MeshQuad()}, TypeError, "mesh must be a skfem.MeshTri"),
        ({"mesh": replace(square(1), doflocs=square(1).p * [[1], [0]])}, ValueError, "zero area: cell 0"),
        ({"mesh": replace(square(1), doflocs=square(1).p * math.nan)}, ValueError, "mesh at index .* NaN"),
        ({"mesh": skfem.MeshTri2.init_circle(1)}, ValueError, r"curved cells \(8 of them"),
        ({"alpha": 0}, ValueError, "alpha must be positive"),
        ({"alpha": INF}, ValueError, "alpha"),
        ({"alpha": [1, 2]}, ValueError, "alpha must be one number"),
        ({"bounds": 1}, TypeError, "bounds must be a pair"),
        ({"bounds": (2, 1)}, ValueError, "bounds are reversed"),
        ({"bounds": (INF, INF)}, ValueError, "holds no number"),
        ({"bounds": (0, math.nan)}, ValueError, r"bounds\[1\]"),
        ({"bounds": (lambda x: x[0], 0.9)}, ValueError, r"the lower, 1.0, is above the upper, 0.9, at \(1, "),
        ({"bounds": (0, lambda x: math.nan * x[0])}, ValueError, r"bounds\[1\]\(x\)"),
        ({"bounds": (0, np.ones(9))}, ValueError, "or the 25 values of a quadratic field"),
        ({"bounds": (None, 1)}, TypeError, r"bounds\[0\]"),
        ({"target": "x"}, TypeError, "target must be a number or a function"),
        ({"target": np.ones(16)}, TypeError, "target must be a number or a function"),
        ({"target": lambda x: x}, ValueError, r"target\(x\) must have the shape of x\[0\]"),
        ({"target": lambda x: 1j * x[0]}, TypeError, "complex"),
        ({"source": lambda x: math.nan * x[0]}, ValueError, r"source\(x\)"),
        ({"source": 10**400}, ValueError, "source is beyond the range"),
        ({"diffusion": lambda x: x[0] - 0.5}, ValueError, r"diffusion must be positive, and fails at \(0\."),
        ({"reaction": -1}, ValueError, "reaction must not be negative"),
        ({"control_elements": []}, ValueError, "selects no cell"),
        ({"control_elements": [0, 8]}, ValueError, "holds 8, but the cells are 0 to 7"),
        ({"control_elements": [0.5]}, TypeError, "must be cell numbers"),
        ({"control_elements": [True]}, ValueError, r"must have shape \(8,\)"),
        ({"control_elements": "left"}, ValueError, "no subdomain named 'left'"),
        ({"tolerance": -1}, ValueError, "tolerance must be positive"),
        ({"max_iterations": 0}, ValueError, "max_iterations"),
    ],
)
def test_bad_input_is_named(change, error, message):
    with pytest.raises(error, match=message):
        control.solve(**{"mesh": square(2), "target": 1, "alpha": 1, "bounds": (0, 1)} | change)
