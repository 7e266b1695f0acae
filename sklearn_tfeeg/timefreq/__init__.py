"""Steps from signals to time-frequency images."""

from ._adtfd import ADTFDTransformer, adtfd
from ._emd import emd
from ._hilbert import HilbertSpectrum, hilbert_spectrum
from ._spectrogram import SpectrogramImage, spectrogram

__all__ = [
    "ADTFDTransformer",
    "HilbertSpectrum",
    "SpectrogramImage",
    "adtfd",
    "emd",
    "hilbert_spectrum",
    "spectrogram",
]
