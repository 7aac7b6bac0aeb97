"""Names for the kinds of array that the package, and its kernels, pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Records = NDArray[np.void]  # with named fields
