"""What every data set of epochs returns."""

from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._core.recording import Recording, attach


def epochs_bunch(*, data: np.ndarray, sfreq: float, ch_names: list[str], **fields: Any) -> Bunch:
    """A `Bunch` whose ``data`` carries the rate and the channels' names to the steps."""
    carried = attach(data, Recording(tuple(ch_names), sfreq))
    return Bunch(data=carried, sfreq=sfreq, ch_names=ch_names, **fields)
