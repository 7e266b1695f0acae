"""The compiled loop of a bank of wavelets, with one frequency in each lane."""

import numpy as np

from ..._core.jit import compiled
from .._fourier._butterflies import inverse_fft
from .._fourier._fft import LANES
from .._fourier._vectors import WIDTH, Array, Emitter, Index, Vector, step


@step()
def _multiply(
    emit: Emitter, spectrum: Array, responses: Array, length: Index, time_step: Index, rows: Array
) -> None:
    """Filter a spectrum, and add up the bins that keeping each `time_step`-th sample confuses."""
    with emit.loop_in_parts(length) as term:
        rows[term] = responses[term] * spectrum.repeated_pair(2 * term)
    with emit.loop(time_step - 1) as alias, emit.loop_in_parts(length) as term:
        k = (alias + 1) * length + term
        rows[term] = rows[term].plus_product(responses[k], spectrum.repeated_pair(2 * k))


@step()
def _add_power(
    emit: Emitter, rows: Array, places: Array, n_frames: Index, wavelet: Index, sums: Array
) -> None:
    """Add the frames' power to `sums`, (n_frames, LANES), which the first wavelet overwrites."""
    with emit.when(wavelet.equals(0)), emit.loop_in_parts(n_frames) as frame:
        sums.store(frame * LANES + emit.lane, rows[places.entry(frame)].power())
    with emit.when(wavelet >= 1), emit.loop_in_parts(n_frames) as frame:
        cell = frame * LANES + emit.lane
        sums.store(cell, sums.load(cell) + rows[places.entry(frame)].power())


@step()
def _write_rows(
    emit: Emitter,
    sums: Array,
    n_frames: Index,
    n_rows: Index,
    gain: Vector,
    image: Array,
    first: Index,
    stride: Index,
) -> None:
    """Copy each lane of `sums` along its row of `image`. There must be `WIDTH` frames or more."""
    half = WIDTH // 2
    n_parts, n_blocks = (n_rows + (half - 1)) // half, (n_frames + (WIDTH - 1)) // WIDTH
    with emit.loop(n_parts) as part, emit.loop(n_blocks) as block:
        frame = (block * WIDTH).at_most(n_frames - WIDTH)  # the last overlaps the one before
        for i, cells in enumerate(sums.columns(frame * LANES + part * half, LANES)):
            row = part * half + i
            with emit.when(row < n_rows, likely=True):
                image.store(first + row * stride + frame, cells * gain)


@compiled
def filter_tiles(
    spectra: np.ndarray,
    gains: np.ndarray,
    responses: np.ndarray,
    time_step: int,
    places: np.ndarray,
    passes: np.ndarray,
    roots: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    images: np.ndarray,
    first_row: int,
    n_rows: int,
) -> None:
    """Fill `n_rows` of each image from the `spectra` of its signal's tiles, as pairs of floats.

    `rows` and `sums` are work space; `sums` has a row for each frame that a tile keeps.
    """
    frames_per_tile, n_frames = len(sums), images.shape[2]
    for index in range(len(spectra)):
        image, gain = images[index], gains[index]
        for tile in range(spectra.shape[1]):
            first_frame = tile * frames_per_tile
            n_kept = min(frames_per_tile, n_frames - first_frame)
            for wavelet in range(len(responses)):
                _multiply(spectra[index, tile], responses[wavelet], len(places), time_step, rows)
                inverse_fft(rows, passes, roots)
                _add_power(rows, places, n_kept, wavelet, sums)
            if n_kept >= WIDTH:
                first = first_row * n_frames + first_frame
                _write_rows(sums, n_kept, n_rows, gain, image, first, n_frames)
                continue
            for frame in range(n_kept):
                for row in range(n_rows):
                    image[first_row + row, first_frame + frame] = sums[frame, row] * gain
