"""A recording's classes or values over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.params import check_positive, refuse
from ._canvas import as_written, axes_for

_STAGES = ("w", "wake", "r", "rem", "n1", "1", "n2", "2", "n3", "3", "n4", "4")  # from the top


def plot_predictions(
    predictions: ArrayLike,
    onsets: ArrayLike,
    duration: float,
    *,
    classes: Sequence[Any] | None = None,
    ax: Any = None,
) -> Any:
    """Draw a recording's predicted classes over time, as a hypnogram does, or its values.

    Parameters
    ----------
    predictions : array-like of shape (n_epochs,)
        Each epoch's class or value. Floats are values, unless `classes` is given.
    onsets : array-like of shape (n_epochs,)
        Each epoch's start in seconds. Time that no epoch covers stays blank.
    duration : float
        Seconds in an epoch.
    classes : list, default=None
        The rows from the top. The default is sorted, and for sleep stages W, REM, N1, N2, N3.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    answers, starts = np.asarray(predictions), np.asarray(onsets, np.float64)
    duration = check_positive("duration", duration)
    if answers.ndim != 1 or answers.shape != starts.shape or not np.isfinite(starts).all():
        raise ValueError(
            "predictions and onsets must hold one entry for each epoch, and onsets must be "
            f"finite; got the shapes {answers.shape} and {starts.shape}."
        )
    if classes is None and answers.dtype.kind != "f":
        classes = in_drawing_order(np.unique(answers).tolist())
    heights = answers if classes is None else _rows_of(answers, list(classes))

    order = np.argsort(starts, kind="stable")
    times, levels = _steps(starts[order], heights[order], duration)
    unit, seconds = _time_unit(starts.max(initial=0) + duration)
    ax = axes_for(ax, size=(9, 3 if classes is None else 1.4 + 0.35 * len(classes)))
    ax.plot(times / seconds, levels, color="0.45", linewidth=0.7)
    # Bold bars, so that a single epoch still shows beside the thin joins.
    bars = np.where(np.arange(len(levels)) % 3 == 2, np.nan, levels)
    ax.plot(times / seconds, bars, color="tab:blue", linewidth=3, solid_capstyle="butt")
    ax.set_xlabel(f"Time ({unit})")
    ax.margins(x=0)
    if classes is None:
        ax.set_ylabel("Value")
    else:
        ax.set_yticks(range(len(classes)), [as_written(name) for name in classes])
        ax.set_ylim(len(classes) - 0.5, -0.5)
    return ax


def in_drawing_order(classes: Sequence[Any]) -> list[Any]:
    """Sleep stages as a hypnogram has them; other classes as they are."""
    stages = {name: str(name).lower().removeprefix("sleep stage ") for name in classes}
    if not set(stages.values()) <= set(_STAGES):
        return list(classes)
    return sorted(classes, key=lambda name: _STAGES.index(stages[name]))


def _rows_of(answers: np.ndarray, classes: list[Any]) -> np.ndarray:
    if not set(answers.tolist()) <= set(classes):
        refuse("classes", classes, "a list that holds every predicted class")
    return np.array([classes.index(answer) for answer in answers.tolist()], np.float64)


def _steps(starts: np.ndarray, heights: np.ndarray, duration: float) -> tuple[np.ndarray, ...]:
    """Three points for each epoch: its start, its end, and a join to the next or else NaN."""
    next_starts = np.append(starts[1:], np.inf)
    is_joined = next_starts - starts <= 1.01 * duration  # onsets are rounded to samples
    stops = np.where(is_joined, next_starts, starts + duration)
    joins = np.where(is_joined, heights, np.nan)
    times = np.column_stack([starts, stops, stops])
    return times.ravel(), np.column_stack([heights, heights, joins]).ravel()


def _time_unit(end: float) -> tuple[str, int]:
    if end > 2 * 3600:
        return "h", 3600
    return ("min", 60) if end > 300 else ("s", 1)
