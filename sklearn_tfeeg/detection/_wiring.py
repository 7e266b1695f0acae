"""Whether a recording has mains, another reference or a bridge that the training set lacked."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from .._core.inputs import LARGEST_SAMPLE
from .._core.units import SignalWarning
from ..preprocessing._quality._check import plain_findings
from ..preprocessing._quality._setup import SetupCheck, Tally

_SAMPLING = 10  # seconds from one measured window to the next
_MOST_MEASURED, _ENOUGH = 180, 12  # windows


def fit_setup(
    examples: Iterable[tuple[np.ndarray, float]], usual_range: float | None
) -> SetupCheck | None:
    """Learn from windows, each recording's with its rate. What any recording shows is usual."""
    tally, recordings = Tally(), []
    for index, (windows, sfreq) in enumerate(examples):
        recordings += [index] * _add_whole(tally, windows, sfreq, usual_range)
    if not recordings:
        return None
    is_dead = np.count_nonzero(tally.findings().is_usable, axis=0) == 0
    return None if is_dead.all() else SetupCheck().fit(tally, np.array(recordings), is_dead)


class WiringCheck:
    """Warns once: after a recording's first minutes, or else at its end."""

    def __init__(
        self, setup: SetupCheck | None, usual_range: float | None, sfreq: float, step: float
    ) -> None:
        self.setup, self.usual_range, self.sfreq = setup, usual_range, sfreq
        self.stride = max(round(_SAMPLING / step), 1)
        self.tally, self.n_measured = Tally(), 0
        self.has_judged = self.has_warned = False

    def look_at(self, numbers: range, windows: np.ndarray) -> None:
        """Measure a few windows, and only early on, so that it costs nothing."""
        some = windows[-numbers.start % self.stride :: self.stride]
        if self.setup is not None and len(some) and self.n_measured < _MOST_MEASURED:
            self.n_measured += _add_whole(self.tally, some, self.sfreq, self.usual_range)

    def warn_if_off(self, names: Sequence[str], *, is_over: bool) -> None:
        is_due = is_over or (self.n_measured >= _ENOUGH and not self.has_judged)
        if self.setup is None or self.has_warned or not self.n_measured or not is_due:
            return
        message = self.setup.wiring(self.tally, names)
        self.has_judged, self.has_warned = True, message is not None
        if message:
            warnings.warn(message, SignalWarning, stacklevel=3)


def _add_whole(tally: Tally, windows: np.ndarray, sfreq: float, usual_range: float | None) -> int:
    """Add the windows that lack no sample, and count them."""
    whole = windows[(np.abs(windows) <= LARGEST_SAMPLE).all(axis=(1, 2))]
    if len(whole):
        tally.add(whole, plain_findings(whole, sfreq, usual_range))
    return len(whole)
