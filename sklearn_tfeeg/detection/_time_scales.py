"""The detector's time scales: those that the user set, and the rest from the events' length."""

from collections.abc import Mapping
from typing import Any


class Unset(int):
    """A default in seconds. It is that number, yet can be told from one that the user gave."""


FOR_SEIZURES = {
    "duration": Unset(4),
    "step": Unset(1),
    "smoothing": Unset(9),
    "min_duration": Unset(3),
    "merge": Unset(15),
}
LONG = 10  # seconds; unnamed events of this usual length are treated as seizures are
_SHORTEST_WINDOW = 0.5


def time_scales(params: Mapping[str, Any], length: float | None) -> dict[str, float]:
    """Fill in the unset ones of `params` for events of the usual `length`; None means seizures."""
    given = {name: params[name] for name in FOR_SEIZURES if not isinstance(params[name], Unset)}
    scales = {name: float(seconds) for name, seconds in FOR_SEIZURES.items()}
    if length is not None:
        window = max(round(4 * length) / 4, _SHORTEST_WINDOW, given.get("step", 0))
        suited = {
            "duration": window,
            "step": given.get("duration", window) / 4,
            "smoothing": length / 4,
            "min_duration": length / 2,
            "merge": length / 4,
        }
        scales = {name: min(seconds, suited[name]) for name, seconds in scales.items()}
    scales |= given
    if "step" not in given:
        scales["step"] = min(scales["step"], scales["duration"])
    return {name: float(seconds) for name, seconds in scales.items()}
