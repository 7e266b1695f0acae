"""The faults that a channel shows by itself: it is flat, clipped or missing."""

import numpy as np

# From the least to the most certain, so that the maximum over channels is an epoch's quality.
QUALITIES = ("good", "unusual", "noisy", "flat", "clipped", "missing")
GOOD, UNUSUAL, NOISY, FLAT, CLIPPED, MISSING = range(len(QUALITIES))

_PIECE_SECONDS = 0.5
_SHORTEST_PIECE = 16
_PIECES_WITHOUT_RATE = 4


def count_pieces(n_times: int, sfreq: float | None) -> int:
    """Faults are sought in pieces of about half a second."""
    length = round(_PIECE_SECONDS * sfreq) if sfreq else n_times // _PIECES_WITHOUT_RATE
    return max(n_times // max(length, _SHORTEST_PIECE), 1)


def usual_range(signals: np.ndarray, sfreq: float | None) -> float | None:
    """The median range within half a second, where there is any."""
    count = count_pieces(signals.shape[-1], sfreq)
    whole = signals[..., : signals.shape[-1] // count * count]
    pieces = whole.reshape(*signals.shape[:-1], count, -1)
    ranges = np.ptp(np.where(np.isfinite(pieces), pieces, np.nan), axis=-1)
    return float(np.median(ranges[ranges > 0])) if (ranges > 0).any() else None


def find_faults(
    signals: np.ndarray, sfreq: float | None, usual: float | np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Find flat, clipped and missing pieces in signals ``(..., n_times)``.

    `usual` is their `usual_range`, for all or for each. Without it, only a constant is flat.

    Returns
    -------
    faults : ndarray of int8
        For each signal, the index in `QUALITIES` of its worst piece.
    shares : ndarray
        The share of its pieces that have a fault.
    """
    from ._faults_loops import scan_pieces

    *leading, n_times = signals.shape
    rows = np.require(signals.reshape(-1, n_times), np.float64, ["C", "W"])
    ranges = np.empty(leading)
    ranges[...] = 0 if usual is None else usual
    faults, shares = scan_pieces(rows, count_pieces(n_times, sfreq), ranges.ravel())
    return faults.reshape(leading), shares.reshape(leading)
