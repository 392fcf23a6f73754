"""All that knows the insides of Numba: compiling, its cache, vectors and shared tables."""

import os

# Numba colours an error message for each typing rule that it tries in vain, which slows compiling.
os.environ.setdefault("NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING", "1")
