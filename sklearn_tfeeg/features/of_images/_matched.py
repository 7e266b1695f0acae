"""Time-frequency matched filtering."""

from typing import Any, Self

import numpy as np
from sklearn.utils import Tags, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from ..._core.bands import Band, unpack
from ..._core.base import ImageFeatureStep
from ..._core.inputs import check_epoch_values
from ..._core.params import check_int
from ..._core.recording import Recording
from ..._core.stats import ratio, remove_mean, unit_peak


def _standardise(images: np.ndarray) -> np.ndarray:
    """Give each of (n_channels, n_freqs, n_frames) zero mean and unit norm, or all zeros."""
    cells, _ = unit_peak(remove_mean(images.reshape(len(images), -1).astype(np.float64)))
    return ratio(cells, np.linalg.norm(cells, axis=1, keepdims=True)).reshape(images.shape)


class TFMatchedFilter(ImageFeatureStep):
    """Learn a template image for each class, and score images against the templates.

    A template is the mean of its class's images, each first brought to zero mean and unit
    norm. The score, for each channel, band and class, is the correlation with it, from -1
    to 1 whatever the amplitude; 0 for a constant image. This step learns, so it belongs
    after `PerEpoch`, not inside. An epoch scores higher against a template that it is part
    of, so judge the scores on held-out epochs only.

    Parameters
    ----------
    max_shift : int, default=0
        Take the best score over shifts in time of up to this many columns either way.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The class of each template.
    templates_ : dict
        For each band (``""`` for whole images), (n_classes, n_channels, n_freqs, n_frames).

    See Also
    --------
    EvokedMatch : Templates of signals.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import TFMatchedFilter
    >>> images = np.array([[[[1, 1], [0, 0]]], [[[1, 0], [1, 0]]]])
    >>> TFMatchedFilter().fit(images, ["tone", "spike"]).transform(images[:1]).tolist()
    [[0.0, 1.0]]
    """

    _learns = True

    def __init__(self, max_shift: int = 0) -> None:
        self.max_shift = max_shift

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        check_int("max_shift", self.max_shift, 0)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the templates from images or bands `X` and their class labels `y`.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_freqs, n_frames), or bands
            Time-frequency images, or the output of `BandSplitter`.
        y : array-like of shape (n_epochs,), default=None
            Class labels; required.

        Returns
        -------
        self : object
            The fitted step.
        """
        if y is None:
            raise ValueError("TFMatchedFilter requires y to be passed, but the target y is None.")
        images, labels = self._record(X), column_or_1d(y, warn=True)
        check_epoch_values(images)
        check_consistent_length(images, labels)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.templates_ = {}
        rows = Band(*self._rows) if self._rows else None
        for band, part in zip(*unpack(images, rows), strict=True):
            sums = np.zeros((len(self.classes_), *part.shape[1:]))
            for epoch, code in zip(part, codes, strict=True):
                sums[code] += _standardise(epoch)
            self.templates_[band.name] = np.array([_standardise(total) for total in sums])
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Learn the templates and score `X` against them.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_freqs, n_frames), or bands
            Time-frequency images, or the output of `BandSplitter`.
        y : array-like of shape (n_epochs,), default=None
            Class labels; required.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The table, as float64.
        """
        return self.fit(X, y).transform(X)

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        templates, n_frames = self.templates_[band.name], images.shape[-1]
        reach = min(self.max_shift, n_frames - 1)
        scores = np.full((*images.shape[:2], len(templates)), -np.inf)
        for epoch, best in zip(images, scores, strict=True):
            padded = np.pad(_standardise(epoch), ((0, 0), (0, 0), (reach, reach)))
            for start in range(2 * reach + 1):
                shifted = padded[..., start : start + n_frames]
                np.maximum(best, np.einsum("cft,kcft->ck", shifted, templates), out=best)
        return scores

    def _names(self) -> list[str]:
        return [f"match_{label}" for label in self.classes_]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "templates_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
