"""Steps from signals, time-frequency images or bands to a table of shape (n_epochs, n_features),
with column names such as ``C3__alpha__glcm_contrast_45``. Each function computes a step's
features from a plain array, and keeps its leading axes.
"""

from ._relative import RelativeFeatures
from .of_images._band import BandStats, band_stats
from .of_images._directional import DirectionalTexture, directional_texture
from .of_images._glcm import GLCMFeatures, glcm_features
from .of_images._ifia import IFIAFeatures, ifia_features, ridges
from .of_images._lbp import LBPHistogram, lbp_histogram
from .of_images._matched import TFMatchedFilter
from .of_images._pixel import PixelStats, pixel_stats
from .of_images._shape import ShapeFeatures, shape_features
from .of_images._svd import SVDFeatures, svd_features
from .of_images._tf import TFFeatures, tf_features
from .of_images._tfcm import TFCMFeatures, tfcm_features
from .of_signals._amplitude import AmplitudeStats, amplitude_stats
from .of_signals._complexity import ComplexityFeatures, complexity_features
from .of_signals._connectivity import ConnectivityFeatures, connectivity_features
from .of_signals._covariance import BandCovariance, band_covariance
from .of_signals._evoked_match import EvokedMatch
from .of_signals._filtered_lines import LineFilters
from .of_signals._hht import HHTSpectrumStats, hht_spectrum_stats
from .of_signals._lines import SpectralLines, spectral_lines
from .of_signals._segments import SegmentMeans, segment_means
from .of_signals._spectral import SpectralFeatures, spectral_features
from .of_signals._tangent_space import BandTangentSpace
from .of_signals._time import TimeFeatures, time_features
from .of_signals._wavelet import WaveletFeatures, wavelet_features

__all__ = [
    "AmplitudeStats",
    "BandCovariance",
    "BandStats",
    "BandTangentSpace",
    "ComplexityFeatures",
    "ConnectivityFeatures",
    "DirectionalTexture",
    "EvokedMatch",
    "GLCMFeatures",
    "HHTSpectrumStats",
    "IFIAFeatures",
    "LBPHistogram",
    "LineFilters",
    "PixelStats",
    "RelativeFeatures",
    "SVDFeatures",
    "SegmentMeans",
    "ShapeFeatures",
    "SpectralFeatures",
    "SpectralLines",
    "TFCMFeatures",
    "TFFeatures",
    "TFMatchedFilter",
    "TimeFeatures",
    "WaveletFeatures",
    "amplitude_stats",
    "band_covariance",
    "band_stats",
    "complexity_features",
    "connectivity_features",
    "directional_texture",
    "glcm_features",
    "hht_spectrum_stats",
    "ifia_features",
    "lbp_histogram",
    "pixel_stats",
    "ridges",
    "segment_means",
    "shape_features",
    "spectral_features",
    "spectral_lines",
    "svd_features",
    "tf_features",
    "tfcm_features",
    "time_features",
    "wavelet_features",
]
