"""Which features matter."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core.params import check_int, refuse
from ._canvas import as_written, axes_for
from ._scalp import scalp_map

_RELEVANCE = {"fcq": "F statistic", "rfcq": "forest importance", "ksq": "Kolmogorov-Smirnov"}


def bars(ax: Any, names: Sequence[Any], values: Any) -> None:
    ax.barh(range(len(names)), values)
    ax.set_yticks(range(len(names)), [as_written(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)


def plot_ranking(
    selector: Any, feature_names: Sequence[str] | None = None, *, ax: Any = None
) -> Any:
    """Draw the relevance of the columns that `MRMRSelector` chose, the first on top.

    Parameters
    ----------
    selector : MRMRSelector
        The fitted selector, such as a recipe's ``model["select"]``.
    feature_names : list of str, default=None
        The names of all its input columns, as the steps before it give them in
        ``get_feature_names_out()``. The default is those that it saw in ``fit``, or else ``x0``,
        ``x1`` and so on.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    check_is_fitted(selector)
    if not hasattr(selector, "order_"):
        refuse("selector", selector, "a fitted MRMRSelector, such as a recipe's model['select']")
    n_columns = selector.n_features_in_
    if feature_names is None:
        feature_names = getattr(selector, "feature_names_in_", [f"x{i}" for i in range(n_columns)])
    if len(feature_names) != n_columns:  # type: ignore[arg-type]
        raise ValueError(f"feature_names must name the selector's {n_columns} input columns.")
    relevance = selector.relevance_[selector.order_]
    # A column that separates the classes perfectly has an infinite F.
    longest = 1.2 * relevance[np.isfinite(relevance)].max(initial=0) or 1
    ax = axes_for(ax, size=(6.4, 1 + 0.22 * len(relevance)))
    bars(ax, np.asarray(feature_names)[selector.order_].tolist(), np.minimum(relevance, longest))
    ax.set_xlabel(f"Relevance ({_RELEVANCE.get(selector.criterion, 'bits')})")
    return ax


def plot_importances(
    classifier: Any,
    *,
    ch_names: Sequence[str] | None = None,
    n_bars: int = 10,
    scalp: Any = False,
    ax: Any = None,
) -> np.ndarray:
    """Draw the channels, bands and measures that a fitted `TFClassifier` weighs most.

    Parameters
    ----------
    classifier : TFClassifier or TFRegressor
        The fitted model.
    ch_names : list of str, default=None
        The channels' names, for a model that was fitted on a plain array.
    n_bars : int, default=10
        The most bars in a panel.
    scalp : bool or mne.Info, default=False
        Draw the channels as a map, as in `plot_experts`.
    ax : array-like of matplotlib.axes.Axes, default=None
        Three, for channels, bands and measures. The default is a new figure.

    Returns
    -------
    ndarray of matplotlib.axes.Axes
        The three panels.

    See Also
    --------
    plot_experts : The evidence of each expert.
    """
    if not hasattr(classifier, "importances"):
        refuse("classifier", classifier, "a fitted TFClassifier")
    n_bars, kinds = check_int("n_bars", n_bars), ("channel", "band", "measure")
    totals = [classifier.importances(by, ch_names=ch_names) for by in kinds]
    axes = np.ravel(axes_for(ax, len(kinds), (3.3, 1.2 + 0.22 * n_bars)))
    for panel, by, weights in zip(axes, kinds, totals, strict=True):
        panel.set_title(by.capitalize())
        if by == "channel" and scalp:
            scalp_map(panel, weights, scalp)
        else:
            bars(panel, [*weights][:n_bars], [*weights.values()][:n_bars])
            panel.set_xlabel("Share of the weight")
    return axes
