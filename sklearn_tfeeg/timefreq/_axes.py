"""How many rows and columns an image has, and where they lie."""

import math
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._core.bands import Band, listed_rows
from .._core.inputs import data_of
from .._core.mne import from_mne
from .._core.params import check_positive, check_sfreq, rate_or_one
from .._core.recording import Frames, Recording, attach, check_same_rate, detach

_Function = TypeVar("_Function", bound=Callable[..., Any])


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


def image_axes(options: Mapping[str, Any], signals: Recording) -> Recording:
    """Add the axes of the images that a distribution with these checked `options` makes."""
    sfreq, max_freq = options["sfreq"], options["max_freq"]
    if options.get("freqs") is None:
        n_freqs = int(options["n_freqs"])
        name = "" if max_freq is None else f"0-{max_freq:g}Hz"
        rows = Band(name, count_rows(n_freqs, sfreq, max_freq), 0, n_freqs)
    elif sfreq is None:  # in cycles per sample, which no later step could tell from Hz
        rows = Band("", np.size(options["freqs"]))
    else:
        rows = listed_rows(options["freqs"])
    return signals._replace(
        sfreq=signals.sfreq or (None if sfreq is None else float(sfreq)),
        rows=rows,
        frames=Frames(0, int(options["time_step"])),
        scale="log" if options.get("scale") == "db" else None,
    )


def with_axes(function: _Function) -> _Function:
    """Let the images of a distribution's array function carry their axes, as a step's do."""

    @wraps(function)
    def carrying(x: Any, **options: Any) -> Any:
        epochs = from_mne(x)
        x = data_of(x) if epochs is None else epochs
        images = function(x, **options)
        if not isinstance(images, np.ndarray):
            return images
        signals = detach(x)[1] if isinstance(x, np.ndarray) else Recording()
        check_same_rate(options.get("sfreq"), signals.sfreq, f"{function.__name__} was given")
        axes = image_axes((function.__kwdefaults__ or {}) | options, Recording(tmin=signals.tmin))
        # Only a step's cropped image is a named band.
        return attach(images, axes._replace(rows=axes.rows and axes.rows._replace(name="")))

    return cast(_Function, carrying)
