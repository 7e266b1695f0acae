"""Newborn seizure and background epochs, published by N. A. Khan."""

import numpy as np
from sklearn.utils import Bunch

from ..io._files import MIB, PathLike
from ..io.formats._matlab import read_variable
from ._bunch import epochs_bunch
from ._read import check_finite, reading
from ._source import RemoteFiles

SOURCE = RemoteFiles(
    "neonatal",
    "https://github.com/nabeelalikhan1/EEG-Classification-IF-and-GD-features/raw/"
    "cc7ad6534e140d8e79141653a3a88e7a1e8a0490/",
    {
        "non_seizure_samples.mat": (
            "6bee68194de1a88576e25ebbd905bd364bab29d9a9847c3e47c77ef8f9338430"
        ),
        "seizure_samples.mat": ("74dc3787ccaaacc2b38e1967f12d27e57378a45e0d86bf6c24a91232b6da2164"),
    },
)
_SHAPE = (200, 256)
_LIMIT = 8 * MIB

_DESCR = """\
Newborn EEG: 200 background and 200 seizure epochs, 8 s at 32 Hz, each of zero mean and
unit energy (rescaled to it on loading, since the files' rounding gives the class away).
There are no patient ids, and neighbouring seizure epochs resemble each other,
so shuffled folds flatter every method: report contiguous folds too.

Published, with its labels, by N. A. Khan. Number, length and rate match the set of Khan and
Ali (2016), which a neurophysiologist labelled; no source confirms that it is the same set.
Terms: no licence is stated.
"""


def load_neonatal(path: PathLike | None = None) -> Bunch:
    """Load the newborn EEG that is very likely the set of Khan and Ali (2016).

    Parameters
    ----------
    path : str or Path, default=None
        The folder of ``seizure_samples.mat`` and ``non_seizure_samples.mat``, or its
        parent holding ``neonatal/``. Without it, files come from ``$TFEEG_DATA/neonatal``,
        then from the user's cache, and are downloaded if they are in neither.

    Returns
    -------
    Bunch
        ``data`` (400, 256), background and then seizure, each in file order; ``target``
        (1 is seizure), ``target_names``, ``sfreq``, ``ch_names``, ``groups`` (None) and
        ``DESCR``.
    """
    classes = [_read(path, name) for name in ("non_seizure_samples", "seizure_samples")]
    return epochs_bunch(
        data=np.concatenate(classes),
        target=np.repeat([0, 1], _SHAPE[0]),
        target_names=["background", "seizure"],
        sfreq=32.0,
        ch_names=["EEG"],
        groups=None,
        DESCR=_DESCR,
    )


def _read(path: PathLike | None, name: str) -> np.ndarray:
    file = SOURCE.locate(path, f"{name}.mat")
    with reading(file, f"{SOURCE.url}{name}.mat"):
        epochs = read_variable(file, name, _LIMIT)
        if epochs.shape != _SHAPE or epochs.dtype.kind not in "fiu":
            raise ValueError(
                f"{name} is {epochs.dtype} of shape {epochs.shape}, not {_SHAPE} reals"
            )
        epochs = check_finite(np.ascontiguousarray(epochs, dtype=np.float64))
    # In the files, only background epochs miss unit energy, by 1e-6: enough to tell the class.
    norms = np.linalg.norm(epochs, axis=1, keepdims=True)
    return epochs / np.where(np.abs(norms - 1) < 1e-3, norms, 1)
