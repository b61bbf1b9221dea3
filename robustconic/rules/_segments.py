"""Gauss rules on the stretches of segments that lie in a region."""

import numpy as np

from robustconic.arguments import Problem
from robustconic.cells import Segments
from robustconic.integrals.stretches import stretches
from robustconic.kernel.quadrature import Request
from robustconic.rules._gauss import gauss_rule
from robustconic.rules._images import Images
from robustconic.rules._nodes import Nodes, shortened


def on_segments(problem: Problem, request: Request) -> Nodes:
    """A run for each case."""
    assert isinstance(problem.cells, Segments)
    (cases, ends), (at, parts) = stretches(problem, request.workers), gauss_rule(request.degree // 2 + 1)
    starts, stops, lengths = ends.T[..., None]
    local = np.minimum(starts + lengths * at, stops).reshape(-1, 1)
    images = Images.of(problem.cells._nodes(problem.cells_of(cases)))
    each = np.full(len(cases), len(at))
    weights = images.length_weights(each, (lengths * parts).ravel())
    counts = np.bincount(cases, minlength=problem.size) * len(at)
    nodes = Nodes(np.arange(problem.size), counts, [images.points(each, local), local, weights]).only(weights > 0)
    return shortened(nodes, nodes.local * [1, 0], False, request)
