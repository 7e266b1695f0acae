"""Steps from signals to time-frequency images of shape (n_epochs, n_channels, n_freqs, n_frames),
which any image step can follow. Each function computes the same images from a plain array; `emd`,
`ceemdan` and `vmd` split signals into modes.
"""

# Each file is one method, but for four that they share: `_distribution` (their base class),
# `_axes`, `_levels` and `_named`. The folders hold the machinery under the methods, and each
# says in its `__init__.py` what is there.

from ._adtfd import ADTFDTransformer, adtfd
from ._ceemdan import ceemdan
from ._emd import emd
from ._hilbert import HilbertSpectrum, hilbert_spectrum
from ._multitaper import MultitaperImage, multitaper
from ._quadratic import QuadraticTFD, quadratic_tfd
from ._reassign import ReassignedSpectrogram, reassigned_spectrogram
from ._scalogram import Scalogram, scalogram
from ._spectrogram import SpectrogramImage, spectrogram
from ._synchrosqueeze import (
    SynchrosqueezedCWT,
    SynchrosqueezedSTFT,
    synchrosqueezed_cwt,
    synchrosqueezed_stft,
)
from ._vmd import vmd

__all__ = [
    "MultitaperImage",
    "Scalogram",
    "multitaper",
    "scalogram",
    "ReassignedSpectrogram",
    "SynchrosqueezedCWT",
    "SynchrosqueezedSTFT",
    "reassigned_spectrogram",
    "synchrosqueezed_cwt",
    "synchrosqueezed_stft",
    "ADTFDTransformer",
    "HilbertSpectrum",
    "QuadraticTFD",
    "SpectrogramImage",
    "adtfd",
    "ceemdan",
    "emd",
    "hilbert_spectrum",
    "quadratic_tfd",
    "spectrogram",
    "vmd",
]
