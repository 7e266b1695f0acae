"""What every data set of epochs returns."""

import re
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._core.recording import Recording, attach


def epochs_bunch(*, data: np.ndarray, sfreq: float, ch_names: list[str], **fields: Any) -> Bunch:
    """A `Bunch` whose ``data`` carries the rate and the electrodes' names to the steps.

    "EEG" and "EEG1" name no electrode. Carried, they would make a model refuse any real file.
    """
    names_electrodes = not all(re.fullmatch(r"EEG\d*", name) for name in ch_names)
    carried = attach(data, Recording(tuple(ch_names) if names_electrodes else None, sfreq))
    return Bunch(data=carried, sfreq=sfreq, ch_names=ch_names, **fields)
