"""Steps from signals to signals: filter, resample, pick or repair channels, denoise and align
subjects. They take arrays of shape (n_epochs, n_channels, n_times) or (n_epochs, n_times), and
`mne.Epochs`. Each function does the work of a step on a plain array.
"""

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
