"""Several signals, one above the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.inputs import default_names
from .._core.params import check_sfreq, refuse
from .._core.stats import ratio, remove_mean
from ._canvas import as_written, axes_for, one


def _stack(ax: Any, rows: np.ndarray, sfreq: float, names: Sequence[str], **style: Any) -> None:
    """Draw rows that lie within -1 and 1, the first on top."""
    places = -2.1 * np.arange(len(rows))
    lines = ax.plot(np.arange(rows.shape[1]) / sfreq, rows.T + places, linewidth=0.8, **style)
    for line in lines[1:]:
        line.set_label("_nolegend_")
    ax.set_yticks(places, [as_written(name) for name in names])
    ax.set_xlabel("Time (s)")
    ax.margins(x=0)


def plot_modes(modes: ArrayLike, sfreq: float, *, ax: Any = None) -> Any:
    """Draw one signal, its modes and its residue.

    Each is scaled to fill its row, and labelled with its share of their variances.

    Parameters
    ----------
    modes : array-like of shape (n_modes + 1, n_times)
        What `emd`, `ceemdan` or `vmd` returns for one signal, which is drawn as their sum.
    sfreq : float
        Sampling rate in Hz.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    parts, sfreq = one(modes, 2, "modes", "emd's result for one signal"), check_sfreq(sfreq)
    parts = parts[np.append(parts[:-1].any(axis=1), True)]
    shares = ratio(parts.var(axis=1), parts.var(axis=1).sum())
    names = [*(f"mode {rank}" for rank in range(1, len(parts))), "residue"]
    rows = remove_mean(np.vstack([parts.sum(axis=0), parts]))
    labels = [
        "signal",
        *(f"{name} ({share:.0%})" for name, share in zip(names, shares, strict=True)),
    ]
    ax = axes_for(ax, size=(6.4, 1 + 0.45 * len(rows)))
    _stack(ax, ratio(rows, np.abs(rows).max(axis=1, keepdims=True)), sfreq, labels, color="0.15")
    return ax


def plot_denoising(
    before: ArrayLike,
    after: ArrayLike,
    sfreq: float,
    *,
    ch_names: Sequence[str] | None = None,
    ax: Any = None,
) -> Any:
    """Draw one epoch before and after `MSPCADenoiser` or a filter, all on one scale.

    Parameters
    ----------
    before, after : array-like of shape (n_channels, n_times)
        The epoch as it was, and as it came out.
    sfreq : float
        Sampling rate in Hz.
    ch_names : list of str, default=None
        The channels' names. The default is ``ch0``, ``ch1`` and so on.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    takes, sfreq = "one epoch, (n_channels, n_times)", check_sfreq(sfreq)
    raw, clean = (
        remove_mean(one(np.atleast_2d(epoch), 2, name, takes))
        for name, epoch in (("before", before), ("after", after))
    )
    if raw.shape != clean.shape:
        raise ValueError(
            f"before and after must have one shape; got {raw.shape} and {clean.shape}."
        )
    names = default_names(len(raw)) if ch_names is None else ch_names
    if len(names) != len(raw):
        refuse("ch_names", ch_names, f"one name for each of the {len(raw)} channels")
    ax, peak = axes_for(ax, size=(6.4, 1.5 + 0.5 * len(raw))), np.abs(raw).max()
    _stack(ax, ratio(raw, peak), sfreq, names, color="0.7", label="before")
    _stack(ax, ratio(clean, peak), sfreq, names, color="tab:blue", label="after")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax
