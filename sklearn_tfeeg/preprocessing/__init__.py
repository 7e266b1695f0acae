"""Steps from signals to signals."""

from ._aligner import EuclideanAligner, euclidean_align
from ._filter import BandpassFilter, bandpass
from ._mspca import MSPCADenoiser, mspca
from ._picker import ChannelPicker, pick_channels
from ._repairer import ChannelRepairer
from ._resample import Resampler, resample
from ._shrinkage import WaveletDenoiser, wavelet_denoise

__all__ = [
    "BandpassFilter",
    "ChannelPicker",
    "ChannelRepairer",
    "EuclideanAligner",
    "MSPCADenoiser",
    "Resampler",
    "WaveletDenoiser",
    "bandpass",
    "euclidean_align",
    "mspca",
    "pick_channels",
    "resample",
    "wavelet_denoise",
]
