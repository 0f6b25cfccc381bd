"""Names for the kinds of array that the packages pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
# Orders and genes are unsigned, so that indexing by one needs no test for a negative index.
GENE = np.uint16
Genes = NDArray[np.uint16]
# Rows of orders, and arrays of records or single records. NumPy's types cannot describe how kernels use them.
Orders = Any
Records = Any
