"""Steps from images to images or bands."""

from ._gray import GrayImage, gray_image
from ._splitter import BandSplitter, split_bands

__all__ = ["BandSplitter", "GrayImage", "gray_image", "split_bands"]
