"""The published constants of SSIMULACRA2 2.1, which Jon Sneyers fitted to people's ratings."""

import numpy as np

from codec.base.picture import Array

SCALES = 6

#: A row for each scale of each component, finest first. It weighs the means of the three errors
#: (structure, ringing, blurring), and then their 4-norms.
_WEIGHTS = (
    # X
    (0, 0.00073766067, 0, 0, 0.00077934817, 0),
    (0, 0.00043711557, 0, 1.1041726, 0.00066284834, 0.00015231633),
    (0, 0.0016406437, 0, 1.8422456, 11.441173, 0),
    (0.00079891094, 0.00017681644, 0, 1.8787595, 10.94907, 0),
    (0.0007289347, 0.96779371, 0, 0.00014003424, 0.9981767, 0.00031949756),
    (0.00045509921, 0, 0, 0.0013648766, 0, 0),
    # Y
    (0, 0, 0, 7.4668903, 0, 17.445834),
    (0.00062356016, 0, 0, 6.6836781, 0.00037724408, 1.0278899),
    (225.20515, 0, 0, 19.213238, 0.0011401525, 0.0012377556),
    (176.39318, 0, 0, 24.43301, 0.28520803, 0.00044854369),
    (0, 0, 0, 34.779063, 44.835625, 0),
    (0, 0, 0, 0, 0, 0),
    # B − Y
    (0, 0.00086805566, 0, 0, 0, 0),
    (0, 0.00053131919, 0, 0.00016533814, 0, 0),
    (0, 0, 0, 0.00041791718, 0.0017290828, 0),
    (0.0020827006, 0, 0, 8.8269828, 23.192433, 0),
    (95.10805, 0.9863978, 0.98343828, 0.0012286405, 171.26673, 0.98078589),
    (0, 0, 0, 0.00051300646, 0, 0.00010854058),
)


def weights(scales: int) -> Array:
    """Indexed by component, scale, norm and error.

    For a picture with fewer than six scales the reference takes the rows in turn, whichever
    component they were fitted for. Scores would not agree unless we did too.
    """
    return np.array(_WEIGHTS[: 3 * scales]).reshape(3, scales, 2, 3)


def points_lost(weighted_error: Array) -> Array:
    """How far below 100 a weighted sum of errors scores."""
    x = 0.9562382616834844 * weighted_error
    cubic = x * (2.326765642916932 + x * (-0.020884521182843837 + x * 6.248496625763138e-05))
    return 10 * cubic**0.6276336467831387
