"""Steps from images to images or bands."""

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
