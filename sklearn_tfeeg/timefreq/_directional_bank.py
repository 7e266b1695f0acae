"""Convolve an image with a bank of ridge kernels, a tile at a time."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import fft

_LANES = 16
_LONGEST_TILE = 384  # larger tiles waste less on overlap but fall out of the cache


class _Plan(NamedTuple):
    order: np.ndarray
    radices: np.ndarray
    roots: np.ndarray


def ridge_kernel(a: float, b: float, size: int, angle: float) -> np.ndarray:
    y, x = np.meshgrid(*[np.linspace(-1, 1, size)] * 2, indexing="ij", sparse=True)
    along = a * (x * np.cos(angle) - y * np.sin(angle))
    across = b * (x * np.sin(angle) + y * np.cos(angle))
    kernel = (1 - across**2) * np.exp(-(along**2 + across**2) / 2)
    return kernel / np.abs(kernel).sum()


def tile_length(extent: int, kernel_size: int) -> int:
    """The transform length, of the form 16 * 2**i * 3**j, that covers an axis cheapest."""
    longest = max(_LONGEST_TILE, 4 * kernel_size)
    powers = range(int(math.log2(longest)))
    lengths = sorted(_LANES * 2**i * 3**j for i in powers for j in powers)
    return min(
        (length for length in lengths if kernel_size <= length <= longest),
        key=lambda length: length * -(-extent // _tile_step(extent, length, kernel_size)),
    )


def _tile_step(extent: int, length: int, kernel_size: int) -> int:
    # In a single tile, one margin of zeros wraps round and serves both ends.
    radius = kernel_size // 2
    return extent if extent + radius <= length else length - 2 * radius


@lru_cache(maxsize=16)
def _plan(length: int) -> _Plan:
    radices, order = [], np.zeros(1, np.intp)
    for radix in (4, 3, 2):
        while length // len(order) % radix == 0:
            radices.append(radix)
            order = (np.arange(radix)[:, None] + radix * order).ravel()
    roots = np.exp(2j * np.pi * np.arange(length) / length).astype(np.complex64)
    return _Plan(order, np.array(radices), roots)


@lru_cache(maxsize=2)
def _kernel_spectra(
    a: float, b: float, size: int, n_angles: int, height: int, width: int
) -> np.ndarray:
    """The kernels' spectra, real by symmetry, in the order the compiled search reads."""
    spectra = np.empty((n_angles, height // _LANES, width, _LANES), np.float32)
    offsets = np.arange(size) - size // 2
    for index in range(n_angles):
        centred = np.zeros((height, width))
        centred[np.ix_(offsets, offsets)] = ridge_kernel(a, b, size, index * np.pi / n_angles)
        spectrum = fft.fft2(centred).real[np.ix_(_plan(height).order, _plan(width).order)]
        spectra[index] = spectrum.reshape(-1, _LANES, width).transpose(0, 2, 1)
    return spectra.reshape(n_angles, -1, _LANES)


def strongest_direction(
    image: np.ndarray, a: float, b: float, size: int, n_angles: int
) -> tuple[np.ndarray, np.ndarray]:
    """At each cell, K * image for the kernel K with the largest |K * |image||, and its index."""
    from ._adtfd_loops import search_directions

    shape = [tile_length(extent, size) for extent in image.shape]
    spectra = _kernel_spectra(a, b, size, n_angles, *shape)
    steps = [_tile_step(*axis, size) for axis in zip(image.shape, shape, strict=True)]
    values, winners = np.empty_like(image), np.empty_like(image)
    radius = size // 2
    for top, left in product(*map(range, (0, 0), image.shape, steps)):
        bottom, right = top + steps[0], left + steps[1]
        above, before = min(top, radius), min(left, radius)
        patch = image[top - above : bottom + radius, left - before : right + radius]
        tile = np.zeros(shape, np.complex64)
        filled = tile[: patch.shape[0], : patch.shape[1]]
        filled.real, filled.imag = np.abs(patch), patch
        spectrum = fft.fft2(tile, norm="forward", overwrite_x=True)
        inside = np.s_[top:bottom, left:right]
        found = np.empty((2, *values[inside].shape), np.float32)
        search_directions(spectrum, spectra, *map(_plan, shape), (above, before), *found)
        values[inside], winners[inside] = found
    return values, winners
