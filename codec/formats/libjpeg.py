"""libjpeg-turbo's decoder, under whichever name the installed imagecodecs gives it."""

from types import FunctionType

import imagecodecs

#: Until spring 2026 `jpeg_decode` was a wrapper that hands damaged files on to a frailer decoder.
decode = (
    imagecodecs.jpeg8_decode
    if isinstance(imagecodecs.jpeg_decode, FunctionType)
    else imagecodecs.jpeg_decode
)
