"""The default classifier for signals."""

from ._classifier import TFClassifier

__all__ = ["TFClassifier"]
