"""NumPy's scalar types, for kernels, with results that type checkers take for plain numbers.

Kernels also cast constants that they pass on: Numba would otherwise compile the callee again for
each different constant.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

int8 = cast(Callable[[Any], int], np.int8)
int32 = cast(Callable[[Any], int], np.int32)
int64 = cast(Callable[[Any], int], np.int64)
float32 = cast(Callable[[Any], float], np.float32)
flag = cast(Callable[[Any], bool], np.bool_)
