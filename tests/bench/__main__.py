"""Every benchmark, each in a process of its own: `python -m tests.bench [PART...]`."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version

from codec.base.job import available_cores

PARTS = ("embedded", "fh", "window", "hover", "files", "ufers_x", "fh_x", "ssimulacra2", "rivals")
PARTS += ("sequences",)
LIBRARIES = ("numba", "numpy", "pillow", "imagecodecs", "PySide6-Essentials")


def main():
    if "PLANESCOPE_CORPUS" not in os.environ:
        return "set PLANESCOPE_CORPUS to the folder of test images; see docs/development.md"
    print(f"{platform.system()} {platform.machine()}, {available_cores()} cores", end=", ")
    print(
        f"Python {platform.python_version()}", *(f"{n} {version(n)}" for n in LIBRARIES), sep=", "
    )
    failed = []
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}\n\n| job | measured | target | |\n| --- | --- | --- | --- |", flush=True)
        if subprocess.run([sys.executable, "-m", f"tests.bench.{part}"]).returncode:
            failed.append(part)
    return f"did not finish: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
