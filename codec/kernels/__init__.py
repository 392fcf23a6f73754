"""All that knows the insides of Numba: compiling, its cache, vectors and shared tables."""
