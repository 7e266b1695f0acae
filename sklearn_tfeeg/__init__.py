"""Time-frequency EEG methods as scikit-learn steps."""

import importlib as _importlib
import typing as _typing

from . import compose, features, images, preprocessing, timefreq
from ._version import __version__
from .compose import PerEpoch
from .features import GLCMFeatures, HHTSpectrumStats, IFIAFeatures, LBPHistogram
from .images import BandSplitter, GrayImage
from .preprocessing import MSPCADenoiser
from .timefreq import ADTFDTransformer, HilbertSpectrum, SpectrogramImage

if _typing.TYPE_CHECKING:
    from . import datasets, evaluation, kernels, recipes, selection
    from .evaluation import evaluate
    from .selection import MRMRSelector

__all__ = [
    "ADTFDTransformer",
    "BandSplitter",
    "GLCMFeatures",
    "GrayImage",
    "HHTSpectrumStats",
    "HilbertSpectrum",
    "IFIAFeatures",
    "LBPHistogram",
    "MRMRSelector",
    "MSPCADenoiser",
    "PerEpoch",
    "SpectrogramImage",
    "__version__",
    "compose",
    "datasets",
    "evaluate",
    "evaluation",
    "features",
    "images",
    "kernels",
    "preprocessing",
    "recipes",
    "selection",
    "timefreq",
]

# These, and the modules not imported above, load on first use to keep start-up short.
_LAZY = {"evaluate": "evaluation", "MRMRSelector": "selection"}


def __getattr__(name: str) -> _typing.Any:
    if name in _LAZY:
        return getattr(__getattr__(_LAZY[name]), name)
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
