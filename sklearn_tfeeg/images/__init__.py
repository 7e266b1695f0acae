"""Steps between a time-frequency image and its features: cut it into frequency bands, turn it
into gray levels, or compare it with a baseline before a cue.
"""

from ._baseline import BaselineCorrector, correct_baseline
from ._gray import GrayImage, gray_image
from ._splitter import BandSplitter, split_bands

__all__ = [
    "BandSplitter",
    "BaselineCorrector",
    "GrayImage",
    "correct_baseline",
    "gray_image",
    "split_bands",
]
