"""Statistics of wavelet sub-bands."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.params import check_choices
from ..._core.stats import ratio, remove_mean, shares, unit_peak
from ...preprocessing._wavelets import decompose, read_for_wavelet
from .._menu import Names, gather

_NAMES = ("mean_abs", "power", "std", "ratio", "relative_energy")


class _Measures:
    def __init__(self, signals: np.ndarray, wavelet: str, level: int) -> None:
        centred, unit = unit_peak(remove_mean(signals))
        self.scales, self.unit = decompose(centred, wavelet, level), unit[:, None]
        self.magnitudes = np.column_stack([np.abs(scale).mean(axis=1) for scale in self.scales])
        self.energies = np.column_stack([(scale**2).sum(axis=1) for scale in self.scales])

    def mean_abs(self) -> np.ndarray:
        return self.magnitudes * self.unit

    def power(self) -> np.ndarray:
        return self.energies / [scale.shape[1] for scale in self.scales] * self.unit**2

    def std(self) -> np.ndarray:
        return np.column_stack([scale.std(axis=1) for scale in self.scales]) * self.unit

    def ratio(self) -> np.ndarray:
        return ratio(self.magnitudes[:, :-1], self.magnitudes[:, 1:])

    def relative_energy(self) -> np.ndarray:
        return shares(self.energies)


def _column_names(features: Names, level: int) -> list[str]:
    details = [f"d{scale}" for scale in range(1, level + 1)]
    return [
        f"{scale}__wavelet_{name}"
        for name in check_choices("features", features, _NAMES)
        for scale in details + [f"a{level}"] * (name != "ratio")
    ]


def wavelet_features(
    x: ArrayLike, *, features: Names = None, wavelet: str = "db4", level: int = 5
) -> np.ndarray:
    """Compute statistics of the wavelet sub-bands of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    features, wavelet, level
        As in `WaveletFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        Ordered by feature, then from the finest detail to the approximation.

    See Also
    --------
    WaveletFeatures : The same as a scikit-learn step, with the method's description.
    """
    names, signals = (
        check_choices("features", features, _NAMES),
        read_for_wavelet(x, wavelet, level),
    )
    return map_signals(
        lambda block: gather(_Measures(block, wavelet, level), names),
        signals,
        (len(_column_names(names, level)),),
        work_bytes=40 * signals.shape[-1],
    )


class WaveletFeatures(FeatureStep):
    """Statistics of each sub-band of the discrete wavelet transform (after Subasi 2007).

    The centred epoch is split into details d1 (the upper half of the spectrum), d2, ...
    and an approximation. Each gives "mean_abs" and "std", which scale with the amplitude;
    "power", the mean square; "relative_energy", its share of all; and, for the details,
    "ratio", its "mean_abs" over that of the next coarser band. A flat signal gives 0.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    wavelet : str, default="db4"
        A discrete wavelet of PyWavelets.
    level : int, default=5
        Number of detail levels. Epochs need at least ``2 ** level`` samples.

    See Also
    --------
    SpectralFeatures : Power in bands of your choice.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import WaveletFeatures
    >>> WaveletFeatures("std", level=2).fit(np.ones((1, 64))).get_feature_names_out().tolist()
    ['ch0__d1__wavelet_std', 'ch0__d2__wavelet_std', 'ch0__a2__wavelet_std']
    """

    def __init__(self, features: Names = None, *, wavelet: str = "db4", level: int = 5) -> None:
        self.features = features
        self.wavelet = wavelet
        self.level = level

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return wavelet_features(signals, **self.get_params())

    def _names(self) -> list[str]:
        return _column_names(self.features, self.level)
