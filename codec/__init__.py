"""Planescope's codecs. The names in `__all__` are the public interface: see docs/python.md.

They are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from codec.api import decode, encode, read
    from codec.base.errors import Cancelled, CodecError
    from codec.base.picture import Picture
    from codec.comparison.batch import compare
    from codec.contract.cell import Cell
    from codec.formats.writing import write, write_frames
    from codec.measures.bd_rate import bd_rate
    from codec.measures.psnr import psnr
    from codec.measures.ssim import ssim
    from codec.measures.ssimulacra2 import ssimulacra2
    from codec.pillow_plugin import register_pillow
    from codec.progressive import Progressive
    from codec.sequences import encode_frames, read_frames

__all__ = [
    "Cancelled",
    "Cell",
    "CodecError",
    "Picture",
    "Progressive",
    "bd_rate",
    "compare",
    "decode",
    "encode",
    "encode_frames",
    "psnr",
    "read",
    "read_frames",
    "register_pillow",
    "ssim",
    "ssimulacra2",
    "write",
    "write_frames",
]

_HOMES = {
    "api": ("decode", "encode", "read"),
    "comparison.batch": ("compare",),
    "base.errors": ("Cancelled", "CodecError"),
    "contract.cell": ("Cell",),
    "measures.bd_rate": ("bd_rate",),
    "measures.psnr": ("psnr",),
    "measures.ssim": ("ssim",),
    "measures.ssimulacra2": ("ssimulacra2",),
    "base.picture": ("Picture",),
    "pillow_plugin": ("register_pillow",),
    "progressive": ("Progressive",),
    "formats.writing": ("write", "write_frames"),
    "sequences": ("encode_frames", "read_frames"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"codec.{home}"), name)
    raise AttributeError(f"module 'codec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
