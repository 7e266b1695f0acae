"""Pool features over channels."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core.bands import pack, unpack
from .._core.base import FeatureStep, with_channel_axis
from .._core.inputs import check_epoch_values, count_channels, holds_images, read_either
from .._core.params import check_choices, refuse
from .._core.recording import Recording, attach
from ._chain import check_learns_nothing, fit_to_shape, gives_features, leaves, run

_POOLS: dict[str, Callable[..., np.ndarray]] = {
    "mean": np.mean,
    "median": np.median,
    "max": np.max,
    "min": np.min,
    "std": np.std,
}


class ChannelPooler(FeatureStep):
    """Compute features on each channel alone, and pool them over the channels.

    The columns do not depend on the number or order of the channels, so a model fitted on
    one montage takes any other. The pool's name stands where a channel's would:
    ``max__alpha__glcm_contrast_45``.

    Parameters
    ----------
    transformer : step, Pipeline or FeatureUnion
        Steps that learn nothing and end in features.
    pool : str or list of str, default="mean"
        How to pool: one or more of "mean", "median", "max", "min" and "std".

    Attributes
    ----------
    transformer_ : estimator
        The copy of `transformer` that is fitted to one channel.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import ChannelPooler, TimeFeatures
    >>> pooler = ChannelPooler(TimeFeatures("rms"), ["mean", "max"]).fit(np.ones((1, 18, 64)))
    >>> pooler.transform([[[1.0] * 64, [3.0] * 64]]).tolist()
    [[2.0, 3.0]]
    >>> pooler.get_feature_names_out().tolist()
    ['mean__time_rms', 'max__time_rms']
    """

    _read = staticmethod(read_either)

    def __init__(self, transformer: Any, pool: str | Sequence[str] = "mean") -> None:
        self.transformer = transformer
        self.pool = pool

    def _takes_any_montage(self) -> bool:
        return True

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        check_choices("pool", self.pool, _POOLS)
        check_learns_nothing(self.transformer, "ChannelPooler")
        if not gives_features(self.transformer):
            refuse("transformer", self.transformer, "a chain that ends in a feature step")
        for step in leaves(self.transformer):
            if getattr(step, "_relates_channels", False):
                warnings.warn(
                    f"{type(step).__name__} relates channels to each other, but a pooler gives "
                    "it one at a time, so its columns say nothing. Put it beside ChannelPooler.",
                    stacklevel=2,
                )
        self.transformer_ = fit_to_shape(self.transformer, _one_by_one(epochs[:1], recording))

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        check_epoch_values(epochs)
        table = run(self.transformer_, _one_by_one(epochs, recording))
        by_channel = table.reshape(len(epochs), count_channels(epochs), table.shape[1])
        pools = check_choices("pool", self.pool, _POOLS)
        return np.concatenate([_POOLS[pool](by_channel, axis=1) for pool in pools], axis=1)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns by pool and feature.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Ignored.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        check_is_fitted(self)
        pools = check_choices("pool", self.pool, _POOLS)
        return np.concatenate([self.transformer_.get_feature_names_out([pool]) for pool in pools])


def _one_by_one(epochs: np.ndarray, recording: Recording) -> np.ndarray:
    """Make each channel an epoch of its own."""
    if holds_images(epochs):
        bands, parts = unpack(epochs)
        single = pack(bands, [part.reshape(-1, 1, *part.shape[2:]) for part in parts])
    else:
        single = with_channel_axis(epochs).reshape(-1, 1, epochs.shape[-1])
    return attach(single, recording._replace(ch_names=None))
