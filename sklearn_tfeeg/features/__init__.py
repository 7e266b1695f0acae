"""Steps from signals, images or bands to a table of named features."""

from ._glcm import GLCMFeatures, glcm_features
from ._hht import HHTSpectrumStats, hht_spectrum_stats
from ._ifia import IFIAFeatures, ifia_features, ridges
from ._lbp import LBPHistogram, lbp_histogram

__all__ = [
    "GLCMFeatures",
    "HHTSpectrumStats",
    "IFIAFeatures",
    "LBPHistogram",
    "glcm_features",
    "hht_spectrum_stats",
    "ifia_features",
    "lbp_histogram",
    "ridges",
]
