"""Euclidean alignment (He and Wu 2020)."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._core.base import ArrayStep, with_channel_axis
from .._core.groups import people_in
from .._core.inputs import check_epoch_values, read_signals
from .._core.recording import Recording, attach
from .._core.resources import check_fits
from .._core.units import amplitudes, check_same_unit

# Of the correlations' largest eigenvalue. Below it lies rounding, as after an average reference.
_NEGLIGIBLE = 1e-8
_FEW_EPOCHS = 5
_BLOCK_SAMPLES = 2**19

# Each channel's peak, the matrix that whitens signals divided by it, and their `amplitudes`.
_Reference = tuple[np.ndarray, np.ndarray, Any]


def euclidean_align(X: ArrayLike, *, groups: ArrayLike | None = None) -> np.ndarray:
    """Whiten each group's epochs by their mean covariance.

    Parameters
    ----------
    X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
        Signals. A 2-D array is one channel.
    groups : array-like of shape (n_epochs,), default=None
        Each epoch's subject or session. Without it, `X` is one person's.

    Returns
    -------
    ndarray
        The aligned signals, in the shape of `X`.

    See Also
    --------
    EuclideanAligner : The same as a scikit-learn step, with the method's description.
    """
    epochs, _ = read_signals(X, "euclidean_align")
    check_epoch_values(epochs)
    return _align(epochs, _members(groups, len(epochs)), {})


def _members(groups: Any, n_epochs: int) -> dict[Any, np.ndarray]:
    """The epochs of each group. Without groups, all belong to None."""
    if groups is None:
        return {None: np.arange(n_epochs)}
    names = np.asarray(groups)
    if names.shape != (n_epochs,):
        raise ValueError(
            f"groups must be one value for each of the {n_epochs} epochs; got shape {names.shape}."
        )
    rows: dict[Any, list[int]] = {}
    for row, name in enumerate(names.tolist()):
        if name is None or str(name) == "<NA>" or name != name:
            raise ValueError(f"groups has no value for epoch {row}. Name its subject, or drop it.")
        rows.setdefault(name, []).append(row)
    return {name: np.array(found) for name, found in rows.items()}


def _blocks(signals: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    size = max(1, _BLOCK_SAMPLES // signals[0].size)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _check_enough(name: Any, n_epochs: int) -> None:
    whose = "X" if name is None else f"Group {name!r}"
    if n_epochs < 2:
        raise ValueError(
            f"{whose} has one epoch (n_samples=1), and whitening it by itself would erase its "
            "power and correlations. Give many epochs of that person at once, or fit the "
            "aligner on earlier ones: it remembers the groups that it was fitted on."
        )
    if n_epochs < _FEW_EPOCHS and name is not None:
        warnings.warn(
            f"{whose} has only {n_epochs} epochs, so aligning them erases much of what tells "
            "them apart. Groups should be subjects or sessions.",
            stacklevel=2,
        )


def _reference(epochs: np.ndarray, name: Any, rows: np.ndarray) -> _Reference:
    """Measure the whitening of the group `name`, whose epochs are `rows`."""
    _check_enough(name, len(rows))
    signals = with_channel_axis(epochs)
    blocks, (_, n_channels, n_times) = _blocks(signals, rows), signals.shape
    # Dividing by the peak keeps the squares in range, whatever each channel's unit.
    peak = np.max([np.abs(signals[b].astype(float)).max(axis=(0, 2)) for b in blocks], axis=0)
    peak[peak == 0] = 1
    covariance = np.zeros((n_channels, n_channels))
    for block in blocks:
        scaled = np.ascontiguousarray(signals[block], dtype=float) / peak[:, None]
        scaled -= scaled[..., :1].copy()  # so that a constant becomes exactly zero
        scaled -= scaled.mean(axis=-1, keepdims=True)
        covariance += np.tensordot(scaled, scaled, axes=((0, 2), (0, 2)))
    matrix = _inverse_root(covariance / (len(rows) * n_times), peak)
    return peak, matrix, amplitudes(signals[rows[:: len(rows) // 32 + 1]])


def _inverse_root(covariance: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """The symmetric whitening of the signals, for use on signals divided by `peak`."""
    matrix, live = np.zeros_like(covariance), np.diag(covariance) > np.finfo(float).tiny
    if not live.any():
        return matrix
    # The rank is judged on correlations, lest a quiet channel pass for rounding.
    spread, both = np.sqrt(np.diag(covariance)[live]), np.ix_(live, live)
    values, vectors = np.linalg.eigh(covariance[both] / spread / spread[:, None])
    kept = values > _NEGLIGIBLE * values[-1]
    roots, vectors = np.sqrt(values[kept]), vectors[:, kept]
    # The polar factor of the mixing matrix turns white components back to the channels.
    mixing = (spread * (peak[live] / peak[live].max()))[:, None] * vectors * roots
    left, _, right = np.linalg.svd(mixing, full_matrices=False)
    matrix[both] = left @ right @ (vectors / roots).T / spread
    return matrix


def _align(
    epochs: np.ndarray, members: Mapping[Any, np.ndarray], known: Mapping[Any, _Reference]
) -> np.ndarray:
    """Whiten each group by its reference in `known`, or else by its own."""
    check_fits(8 * epochs.size, f"An output of shape {epochs.shape}")
    signals = with_channel_axis(epochs)
    aligned = np.empty(signals.shape)
    for name, rows in members.items():
        peak, matrix, fitted = known.get(name) or _reference(epochs, name, rows)
        if name in known:
            check_same_unit(fitted, signals[rows[:: len(rows) // 32 + 1]])
        for block in _blocks(signals, rows):
            scaled = np.ascontiguousarray(signals[block], dtype=float) / peak[:, None]
            aligned[block] = matrix @ scaled
    return aligned.reshape(epochs.shape)


class EuclideanAligner(ArrayStep):
    r"""Recentre each subject, so that the mean covariance of their epochs is the identity.

    Each epoch :math:`X_i` is multiplied by the inverse square root of the mean of the covariances
    :math:`C_j` of its group's :math:`n` epochs (He and Wu 2020):

    .. math::

        \tilde X_i = \bar C^{-1/2} X_i, \qquad \bar C = \frac{1}{n} \sum_{j=1}^n C_j

    No labels are used. The output has the input's shape, and no unit. Directions without
    variance, as from flat, duplicated or average-referenced channels, stay empty. Band-pass
    first, or drift and mains decide the covariance.

    A group that `fit` saw keeps its matrix, so its epochs can come one at a time. Any other
    is aligned by its own epochs in that call, and a single one is refused. The groups of
    `read_epochs` and of the data sets are recognised by who they are, not by their numbers.
    With metadata routing, `groups` is requested by default.

    Attributes
    ----------
    groups_ : ndarray of shape (n_groups,), or None
        The groups that `fit` saw, in order of appearance.

    See Also
    --------
    sklearn_tfeeg.features.RelativeFeatures : Recentre each subject's features instead of their
        signals.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import EuclideanAligner
    >>> X = np.random.default_rng(0).normal(size=(20, 3, 500))
    >>> X[10:] *= 50
    >>> aligned = EuclideanAligner().fit_transform(X, groups=np.repeat(["a", "b"], 10))
    >>> aligned.reshape(2, -1).std(axis=1).round(1).tolist()
    [1.0, 1.0]
    """

    _learns = True
    _relates_channels = True
    __metadata_request__fit = {"groups": True}
    __metadata_request__transform = {"groups": True}

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        check_epoch_values(epochs)

    def fit(self, X: Any, y: Any = None, groups: ArrayLike | None = None) -> Self:
        """Learn each group's mean covariance.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : None, default=None
            Ignored.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or session. Without it, `X` is one person's.

        Returns
        -------
        self : object
            The fitted step.
        """
        epochs = self._record(X)
        members = _members(groups, len(epochs))
        # Pairs, since skops cannot restore a dict with the key None.
        self._references = [(name, _reference(epochs, name, r)) for name, r in members.items()]
        people = people_in(groups)
        self._people = [
            (number, people[number].name, list(people[number].origins))
            for number in members
            if number in people
        ]
        self.groups_ = None if groups is None else np.array(list(members))
        return self

    def transform(self, X: Any, groups: ArrayLike | None = None) -> np.ndarray:
        """Align each group's epochs.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or session. Without it, `X` belongs to the one person that was
            fitted. If groups were fitted, it is taken as one new person's, with a warning.

        Returns
        -------
        ndarray
            The aligned signals, in the shape of `X`.
        """
        check_is_fitted(self)
        epochs, recording = self._take_after_fit(X)
        self._check_as_fitted(epochs, recording)
        check_epoch_values(epochs)
        members = _members(groups, len(epochs))
        aligned = _align(epochs, members, self._known_references(groups, members))
        if groups is None and self.groups_ is not None:
            warnings.warn(
                f"EuclideanAligner was fitted with groups but got none, so these {len(epochs)} "
                "epochs were aligned as one new person's. If they are of several people, pass "
                "groups (in a Pipeline, with metadata routing), or align ahead of the Pipeline.",
                stacklevel=2,
            )
        return attach(aligned, recording._replace(ch_names=recording.ch_names or self._ch_names))

    def _known_references(
        self, groups: Any, members: Mapping[Any, np.ndarray]
    ) -> dict[Any, _Reference]:
        """The fitted reference of each group that `fit` saw, under its value in `groups`."""
        references, people = dict(self._references), people_in(groups)
        if not (people and self._people):
            return references
        fitted = {name: (references[number], origins) for number, name, origins in self._people}
        known = {}
        for number, rows in members.items():
            if number not in people or people[number].name not in fitted:
                continue
            reference, origins = fitted[people[number].name]
            # Many studies have a sub-01, so a name alone counts only if nothing else will do.
            if set(origins) & set(people[number].origins):
                known[number] = reference
            elif len(rows) < _FEW_EPOCHS:
                known[number] = reference
                warnings.warn(
                    f"Group {number} has too few epochs to be aligned by itself, so it is taken "
                    "for the fitted subject of the same name, who came from other files. If it "
                    f"is someone else, give at least {_FEW_EPOCHS} epochs at once.",
                    stacklevel=2,
                )
        return known

    def fit_transform(self, X: Any, y: Any = None, groups: ArrayLike | None = None) -> np.ndarray:
        """Align each group of `X` by its own mean covariance.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : None, default=None
            Ignored.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or session. Without it, `X` is one person's.

        Returns
        -------
        ndarray
            The aligned signals, in the shape of `X`.
        """
        return self.fit(X, y, groups).transform(X, groups)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_references")
