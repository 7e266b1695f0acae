"""The compiled scan for flat, clipped and missing pieces."""

import numpy as np

from ..._core.inputs import LARGEST_SAMPLE
from ..._core.jit import compiled
from ._faults import CLIPPED, FLAT, MISSING

_FAINT = 0.01  # of the usual range: a loose electrode still shows the converter's last bit
_AT_THE_RAIL = 0.25


@compiled
def scan_pieces(rows: np.ndarray, n_pieces: int, usual: np.ndarray) -> tuple:
    """See `find_faults`."""
    n_rows, n_times = rows.shape
    length = n_times // n_pieces
    faults, shares = np.empty(n_rows, np.int8), np.empty(n_rows)
    for index in range(n_rows):
        row, worst, n_faulty = rows[index], 0, 0
        for start in range(0, n_pieces * length, length):
            piece = row[start : start + length]
            low = high = piece[0]
            for i in range(length):
                low, high = min(low, piece[i]), max(high, piece[i])
            n_extreme = 0
            for i in range(length):
                n_extreme += (piece[i] == low) | (piece[i] == high)
            # A faint signal of few levels also sits at its extremes, but does not span much.
            if n_extreme > max(_AT_THE_RAIL * length, 5.0) and high - low > usual[index]:
                worst, n_faulty = CLIPPED, n_faulty + 1
            elif high - low <= _FAINT * usual[index]:
                worst, n_faulty = max(worst, FLAT), n_faulty + 1
        n_valid = 0
        for i in range(n_times):
            n_valid += abs(row[i]) <= LARGEST_SAMPLE
        faults[index] = worst if n_valid == n_times else MISSING
        shares[index] = n_faulty / n_pieces if n_valid == n_times else 1.0
    return faults, shares
