"""The frequency axis that array functions on images take."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import whole_image
from ..._core.inputs import as_array
from ..._core.params import refuse


def row_freqs(freqs: ArrayLike | None, images: ArrayLike) -> np.ndarray:
    array, recording = as_array(images)
    n_rows = array.shape[-2]
    if freqs is None:
        return (recording.rows or whole_image(n_rows)).freqs(None)
    axis = np.asarray(freqs, dtype=np.float64)
    if axis.shape != (n_rows,) or not np.isfinite(axis).all():
        refuse("freqs", freqs, f"the frequency of each of the {n_rows} rows")
    return axis
