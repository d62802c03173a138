"""Names for the array types of this package, which imports nothing from the rest of monitornet."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
