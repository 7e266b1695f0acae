"""What the experts of a fitted model look at."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.extras import require
from .._core.params import check_int, refuse
from ._rankings import bars
from ._scalp import scalp_map


def plot_experts(
    model: Any,
    *,
    ch_names: Sequence[str] | None = None,
    n_experts: int = 3,
    scalp: Any = False,
    ax: Any = None,
) -> np.ndarray:
    """Draw which experts a fitted model leans on, and where each looks.

    The first column has the weights. Each further one shows an expert, the heaviest first:
    its channels above, and its bands, frequencies or times below. Times run from the cue if
    the epochs of `fit` carried their start.

    Parameters
    ----------
    model : TFClassifier or TFRegressor
        The fitted model.
    ch_names : list of str, default=None
        The channels' names, for a model that was fitted on a plain array.
    n_experts : int, default=3
        The most experts to show.
    scalp : bool or mne.Info, default=False
        Draw the channels as a map, through MNE. True places them by their names in the 10-05
        system; an ``Info`` with a montage brings its own positions.
    ax : array-like of matplotlib.axes.Axes, default=None
        Two rows of ``n_experts + 1``. Those that are not needed are hidden. The default is a new
        figure.

    Returns
    -------
    ndarray of Axes
        Two rows. In a new figure, a column's only panel fills it, and stands in both rows.

    See Also
    --------
    plot_importances : The weights of the bank's features.
    """
    if not hasattr(model, "explain"):
        refuse("model", model, "a fitted TFClassifier or TFRegressor")
    weights = model.expert_weights_
    shown = [name for name in weights if weights[name]][: check_int("n_experts", n_experts)]
    profiles = [_panels(model.explain(name, ch_names=ch_names)) for name in shown]
    if ax is not None and np.shape(ax) != (2, n_experts + 1):
        refuse("ax", np.shape(ax), f"2 rows of {n_experts + 1} axes")
    axes = _new_axes([1, *map(len, profiles)]) if ax is None else np.array(ax)

    bars(axes[0, 0], list(weights), list(weights.values()))
    axes[0, 0].set(title="Experts", xlabel="Share of the decision")
    origin = "in the epoch" if getattr(model, "_tmin", None) is None else "from the cue"
    for name, profile, column in zip(shown, profiles, axes.T[1:], strict=False):
        for panel, (by, shares) in zip(column, profile, strict=False):
            if by == "channel" and scalp:
                scalp_map(panel, shares, scalp)
            else:
                _draw(panel, by, shares, origin)
        column[0].set_title(f"{name} ({weights[name]:.0%})")
    for panel in axes.flat:
        panel.set_visible(panel.has_data())
    return axes


def _panels(found: dict[str, dict[Any, float]]) -> list[tuple[str, dict[Any, float]]]:
    """The two most telling ways in which an expert's evidence is split."""
    order = ("channel", "time", "frequency", "band", "measure")
    return [(by, found[by]) for by in order if by in found][:2]


def _new_axes(panels_by_column: list[int]) -> np.ndarray:
    pyplot, n_columns = require("matplotlib.pyplot", "plot", "Plotting"), len(panels_by_column)
    figure = pyplot.figure(figsize=(3.2 * n_columns, 5), layout="constrained")
    grid, axes = figure.add_gridspec(2, n_columns), np.empty((2, n_columns), object)
    for column, n_panels in enumerate(panels_by_column):
        for rows in (0, 1) if n_panels == 2 else (slice(None),):
            axes[rows, column] = figure.add_subplot(grid[rows, column])
    return axes


def _draw(ax: Any, by: str, shares: dict[Any, float], origin: str) -> None:
    if by == "time":
        ax.plot(list(shares), list(shares.values()))
        ax.set(xlabel=f"Time {origin} (s)", ylabel="Share", ylim=(0, None))
    elif by == "frequency":
        ax.vlines(list(shares), 0, list(shares.values()))
        ax.set(xlabel="Frequency (Hz)", ylabel="Share", ylim=(0, None))
    else:
        largest = sorted(shares, key=lambda key: -shares[key])[:8]
        bars(ax, largest, [shares[key] for key in largest])
        ax.set_xlabel(f"Share by {by}")
