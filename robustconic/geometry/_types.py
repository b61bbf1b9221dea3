"""The types that tell one case from a batch. An array's type does not show its shape, so it may be either."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.polynomial import Polynomial
from robustconic.typing import Number

OneConic: TypeAlias = str | Polynomial | Sequence[Number]
Answers: TypeAlias = NDArray[np.int8] | Any
