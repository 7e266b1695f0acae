"""Distributions by name, for recipes and pictures."""

from typing import Any

from sklearn.base import clone

from .._params import check_choice
from ._adtfd import ADTFDTransformer
from ._hilbert import HilbertSpectrum
from ._quadratic import KERNEL_NAMES, QuadraticTFD
from ._spectrogram import SpectrogramImage

TITLES = {
    "adtfd": "ADTFD",
    "spectrogram": "Spectrogram",
    "hilbert": "Hilbert spectrum",
    **{name: name.upper() for name in KERNEL_NAMES},
}


def distribution(tfd: Any) -> Any:
    if hasattr(tfd, "transform"):
        return clone(tfd)
    if check_choice("tfd", tfd, TITLES) in KERNEL_NAMES:
        return QuadraticTFD(tfd)
    if tfd == "spectrogram":
        return SpectrogramImage(61, scale="power", time_step=1)
    return ADTFDTransformer() if tfd == "adtfd" else HilbertSpectrum()
