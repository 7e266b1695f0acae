"""The compiled loop of a bank of wavelets, with one frequency in each lane."""

import numpy as np

from ..._core.jit import compiled
from .._fourier._fft_loops import inverse_fft
from .._fourier._lanes import LANES, load, store, transpose
from .._fourier._lanes_power import power, store_real, zeros


@compiled
def filter_tiles(
    spectra: np.ndarray,
    gains: np.ndarray,
    responses: np.ndarray,
    time_step: int,
    places: np.ndarray,
    radices: np.ndarray,
    roots: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    images: np.ndarray,
    first_row: int,
    n_rows: int,
) -> None:
    """Fill `n_rows` of each image from the one-sided `spectra` of its signal's tiles.

    `rows` and `sums` are work space; `sums` has a row for each frame that a tile keeps.
    """
    n_signals, n_tiles, n_bins = spectra.shape
    length, frames_per_tile, n_frames = len(places), len(sums), images.shape[2]
    n_fft = length * time_step
    for index in range(n_signals):
        cells = images[index].reshape(-1, 1)
        for tile in range(n_tiles):
            spectrum, first_frame = spectra[index, tile], tile * frames_per_tile
            n_kept = min(frames_per_tile, n_frames - first_frame)
            for wavelet in range(len(responses) // n_fft):
                for term in range(length):
                    total, first = zeros(), wavelet * n_fft + term * time_step
                    for alias in range(time_step):
                        k = alias * length + term
                        if k < n_bins:
                            value = spectrum[np.uintp(k)]
                        else:
                            value = spectrum[np.uintp(n_fft - k)].conjugate()
                        total = total + load(responses, first + alias) * value
                    store(rows, places[term], total)
                inverse_fft(rows, radices, roots)
                for frame in range(n_kept):
                    found = power(load(rows, frame))
                    store(sums, frame, found + load(sums, frame) if wavelet else found)

            start, n_whole = first_row * n_frames + first_frame, n_kept - n_kept % LANES
            for frame in range(0, n_whole, LANES):
                transpose(sums, frame, rows, 0)
                for row in range(n_rows):
                    store_real(
                        cells, start + row * n_frames + frame, load(rows, row) * gains[index]
                    )
            for frame in range(n_whole, n_kept):
                for row in range(n_rows):
                    cells[start + row * n_frames + frame, 0] = sums[frame, row] * gains[index]
