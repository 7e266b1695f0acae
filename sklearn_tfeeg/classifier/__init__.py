"""The default models, from EEG epochs to classes or numbers. They need only the sampling rate."""

from ._classifier import TFClassifier
from ._regressor import TFRegressor

__all__ = ["TFClassifier", "TFRegressor"]
