"""How many rows and columns an image has."""

import math

from .._core.params import check_positive, check_sfreq, rate_or_one


def count_rows(n_freqs: int, sfreq: float | None, max_freq: float | None) -> int:
    """How many of `n_freqs` rows it takes to cover all below `max_freq`."""
    if max_freq is None:
        rate_or_one(sfreq)
        return n_freqs
    share = 2 * check_positive("max_freq", max_freq) / check_sfreq(sfreq)
    return min(max(math.ceil(round(share * n_freqs, 9)), 2), n_freqs)


def count_frames(n_times: int, time_step: int) -> int:
    """How many columns it takes to cover `n_times` samples, with the first at sample 0."""
    return -(-n_times // time_step)
