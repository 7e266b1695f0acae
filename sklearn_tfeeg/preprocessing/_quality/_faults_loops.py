"""The compiled scan for flat, clipped and missing pieces."""

import numpy as np

from ..._core.inputs import LARGEST_SAMPLE
from ..._core.jit import compiled, inlined
from ._faults import CLIPPED, FLAT, MISSING

_FAINT = 0.01  # of the usual range: a loose electrode still shows the converter's last bit
_AT_THE_RAIL = 0.25
_ALL_BUT_SIGN = 2**63 - 1


def scan_pieces(rows: np.ndarray, n_pieces: int, usual: np.ndarray) -> tuple:
    """See `find_faults`."""
    faults, shares = np.empty(len(rows), np.int8), np.empty(len(rows))
    _scan(rows, n_pieces, usual, faults, shares)
    return faults, shares


@inlined
def _sortable(bits: int) -> int:
    """Turn a float's bits into an integer that sorts as the float does, or back.

    The extremes of integers are found with vector instructions, and those of floats are not.
    """
    return bits ^ ((bits >> 63) & _ALL_BUT_SIGN)


@compiled
def _scan(
    rows: np.ndarray, n_pieces: int, usual: np.ndarray, faults: np.ndarray, shares: np.ndarray
) -> None:
    n_rows, n_times = rows.shape
    length = n_times // n_pieces
    for index in range(n_rows):
        row, worst, n_faulty = rows[index], 0, 0
        for start in range(0, n_pieces * length, length):
            piece = row[start : start + length]
            least, most = _ALL_BUT_SIGN, -_ALL_BUT_SIGN
            for i in range(length):
                key = _sortable(np.float64(piece[i]).view(np.int64))
                least, most = min(least, key), max(most, key)
            low = np.int64(_sortable(least)).view(np.float64)
            high = np.int64(_sortable(most)).view(np.float64)
            n_extreme = 0
            for i in range(length):
                n_extreme += (piece[i] == low) | (piece[i] == high)
            # A faint signal of few levels also sits at its extremes, but does not span much.
            if n_extreme > _AT_THE_RAIL * length and n_extreme > 5 and high - low > usual[index]:
                worst, n_faulty = CLIPPED, n_faulty + 1
            elif high - low <= _FAINT * usual[index]:
                worst, n_faulty = max(worst, FLAT), n_faulty + 1
        n_valid = 0
        for i in range(n_times):
            n_valid += abs(row[i]) <= LARGEST_SAMPLE
        faults[index] = worst if n_valid == n_times else MISSING
        shares[index] = n_faulty / n_pieces if n_valid == n_times else 1.0
