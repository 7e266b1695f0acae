"""Time-frequency EEG methods as scikit-learn steps."""

import importlib as _importlib
import typing as _typing

from . import _compat, compose, features, images, preprocessing, timefreq
from ._version import __version__
from .compose import ChannelPooler, FeatureCache, PerEpoch
from .features import (
    AmplitudeStats,
    BandCovariance,
    BandStats,
    BandTangentSpace,
    ComplexityFeatures,
    ConnectivityFeatures,
    DirectionalTexture,
    EvokedMatch,
    GLCMFeatures,
    HHTSpectrumStats,
    IFIAFeatures,
    LBPHistogram,
    LineFilters,
    PixelStats,
    RelativeFeatures,
    SegmentMeans,
    ShapeFeatures,
    SpectralFeatures,
    SpectralLines,
    SVDFeatures,
    TFCMFeatures,
    TFFeatures,
    TFMatchedFilter,
    TimeFeatures,
    WaveletFeatures,
)
from .images import BandSplitter, BaselineCorrector, GrayImage
from .preprocessing import (
    BandpassFilter,
    ChannelPicker,
    ChannelRepairer,
    EuclideanAligner,
    MSPCADenoiser,
    Resampler,
    WaveletDenoiser,
)
from .timefreq import (
    ADTFDTransformer,
    HilbertSpectrum,
    MultitaperImage,
    QuadraticTFD,
    ReassignedSpectrogram,
    Scalogram,
    SpectrogramImage,
    SynchrosqueezedCWT,
    SynchrosqueezedSTFT,
)

if _typing.TYPE_CHECKING:
    from . import (
        classifier,
        datasets,
        detection,
        evaluation,
        io,
        kernels,
        plotting,
        recipes,
        selection,
    )
    from .classifier import TFClassifier, TFRegressor
    from .detection import EventDetector
    from .evaluation import evaluate
    from .selection import MRMRSelector

__all__ = [
    "ReassignedSpectrogram",
    "SynchrosqueezedCWT",
    "SynchrosqueezedSTFT",
    "ADTFDTransformer",
    "AmplitudeStats",
    "BandCovariance",
    "BandSplitter",
    "BandStats",
    "BandTangentSpace",
    "BandpassFilter",
    "BaselineCorrector",
    "ChannelPicker",
    "ChannelPooler",
    "ChannelRepairer",
    "ComplexityFeatures",
    "ConnectivityFeatures",
    "DirectionalTexture",
    "EuclideanAligner",
    "EventDetector",
    "EvokedMatch",
    "FeatureCache",
    "GLCMFeatures",
    "GrayImage",
    "HHTSpectrumStats",
    "HilbertSpectrum",
    "IFIAFeatures",
    "LBPHistogram",
    "LineFilters",
    "MRMRSelector",
    "MSPCADenoiser",
    "MultitaperImage",
    "PerEpoch",
    "PixelStats",
    "QuadraticTFD",
    "RelativeFeatures",
    "Resampler",
    "SVDFeatures",
    "Scalogram",
    "SegmentMeans",
    "ShapeFeatures",
    "SpectralFeatures",
    "SpectralLines",
    "SpectrogramImage",
    "TFCMFeatures",
    "TFClassifier",
    "TFFeatures",
    "TFMatchedFilter",
    "TFRegressor",
    "TimeFeatures",
    "WaveletDenoiser",
    "WaveletFeatures",
    "__version__",
    "classifier",
    "compose",
    "datasets",
    "detection",
    "evaluate",
    "evaluation",
    "features",
    "images",
    "io",
    "kernels",
    "plotting",
    "preprocessing",
    "recipes",
    "selection",
    "timefreq",
]

_compat.serve_old_paths()

# These, and the modules not imported above, load on first use to keep start-up short.
_LAZY = {
    "evaluate": "evaluation",
    "EventDetector": "detection",
    "MRMRSelector": "selection",
    "TFClassifier": "classifier",
    "TFRegressor": "classifier",
}


def __getattr__(name: str) -> _typing.Any:
    if name in _LAZY:
        return getattr(__getattr__(_LAZY[name]), name)
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
