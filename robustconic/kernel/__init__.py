"""Internal: the compiled kernel, which settles nearly every case in floats and hands over what it cannot prove."""

from robustconic.kernel.calls import moments, sharing_area, stretches, values
from robustconic.kernel.loading import description, instruction_sets, standard_arithmetic, using
from robustconic.kernel.matrices import ElementForm, element_matrices
from robustconic.kernel.packing import operands_of, slabs
from robustconic.kernel.polygons import near_pairs, triangulate
from robustconic.kernel.predicates import (
    contains,
    crossings,
    locate_in_rings,
    predicate,
    segment_crossings,
)
from robustconic.kernel.probes import ball_operation, balls, filter_estimates, incircle_estimates
from robustconic.kernel.status import Status
from robustconic.kernel.sums import Sum, group_sums
from robustconic.kernel.sweep import Sweep
from robustconic.typing import Floats

__all__ = [
    "ElementForm",
    "Floats",
    "Status",
    "Sum",
    "Sweep",
    "ball_operation",
    "balls",
    "contains",
    "crossings",
    "description",
    "element_matrices",
    "filter_estimates",
    "group_sums",
    "incircle_estimates",
    "instruction_sets",
    "locate_in_rings",
    "moments",
    "near_pairs",
    "operands_of",
    "predicate",
    "segment_crossings",
    "sharing_area",
    "slabs",
    "standard_arithmetic",
    "stretches",
    "triangulate",
    "using",
    "values",
]
