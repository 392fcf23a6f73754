"""Compile kernels in child processes, ahead of their use, so that the caller stays responsive.

Compiling holds the GIL. A child runs a codec on tiny pictures, which leaves the machine code in the
cache, and a marker beside it says so to later runs.
"""
