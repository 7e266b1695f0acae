"""What all per-epoch steps share: fitting, shape checks, names, tags and `set_output`.

A subclass stores its parameters and says how to compute. Parameters are checked by its
array function, which `fit` calls on a batch of no epochs. A step that needs the sampling rate
reads `_known_sfreq` or `_arguments`, never `sfreq`, which may have been left to the data.
"""

from collections.abc import Callable, Sequence
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
from sklearn.base import TransformerMixin
from sklearn.utils import Tags, TransformerTags
from sklearn.utils.validation import check_is_fitted

from .bands import Band, unpack
from .channels import are_same_channels
from .inputs import (
    check_epoch_values,
    count_channels,
    default_names,
    is_column_of_epochs,
    read_images,
    read_signals,
)
from .mne import Kept, from_mne
from .recording import Recording, attach, check_same_rate, check_same_rows, check_same_start
from .saving import Versioned
from .units import amplitudes, check_same_unit

_PARAMETERS: WeakKeyDictionary[type, list[str]] = WeakKeyDictionary()


class EpochStep(Versioned):
    """A step in which an epoch's result depends on that epoch alone, unless it `_learns`."""

    _read = staticmethod(read_signals)
    _learns = False
    _relates_channels = False
    _rows: tuple[Any, ...] | None = None  # of the plain images of `fit`
    _sfreq_from_data: float | None = None  # stands in for an `sfreq` that was left out

    @property
    def _known_sfreq(self) -> Any:
        """The rate to work at: `sfreq`, or else the one that the data had in `fit`."""
        stated = getattr(self, "sfreq", None)
        return self._sfreq_from_data if stated is None else stated

    def _arguments(self) -> dict[str, Any]:
        """The parameters for the step's array function, with the rate filled in."""
        return self.get_params() | {"sfreq": self._known_sfreq}

    def _compute(self, epochs: np.ndarray, recording: Recording) -> Any:
        raise NotImplementedError

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        """Check the parameters against the shape of `epochs`."""
        self._compute(epochs[:0], recording)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters, as any scikit-learn estimator does.

        Parameters
        ----------
        deep : bool, default=True
            Include the parameters of the estimators within this one.

        Returns
        -------
        dict
            The values by name.
        """
        # scikit-learn reads the signature anew each time, which outlasts one epoch's work.
        if (names := _PARAMETERS.get(type(self))) is None:
            names = _PARAMETERS[type(self)] = list(super().get_params(deep=False))
        params = {name: getattr(self, name) for name in names}
        is_nested = deep and any(hasattr(value, "get_params") for value in params.values())
        return super().get_params() if is_nested else params

    def _takes_any_montage(self) -> bool:
        return False

    def _picks_channels(self) -> bool:
        """If so, it gets every channel of `mne.Epochs`, bad ones and triggers too."""
        return False

    def _name_in_messages(self) -> str:
        """A wrapper of other steps is a recipe's inner part, whose name its user never typed."""
        return "The model" if hasattr(self, "transformer") else type(self).__name__

    def _take(self, X: Any, keep: Kept) -> tuple[np.ndarray, Recording]:
        epochs = from_mne(X, None if self._picks_channels() else keep)
        return self._read(X if epochs is None else epochs, self._name_in_messages())

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and record the shape and channel names of `X`.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.
        y : None, default=None
            Ignored.

        Returns
        -------
        self : object
            The fitted step.
        """
        check_epoch_values(self._record(X))
        return self

    def _record(self, X: Any) -> np.ndarray:
        epochs, recording = self._take(X, keep=())
        rate_before, self._sfreq_from_data = self._sfreq_from_data, recording.sfreq
        try:
            self._prepare(epochs, recording)
            self._check_rate(recording)
        except Exception:
            self._sfreq_from_data = rate_before  # an earlier fit still holds
            raise
        self._layout = _layout(epochs, recording)
        self._rows = tuple(unpack(epochs, recording.rows)[0][0]) if epochs.ndim == 4 else None
        self._ch_names, self._sfreq, self._tmin = recording[:3]
        self._amplitudes = amplitudes(epochs)
        self._was_given_a_column = is_column_of_epochs(X)
        self.n_features_in_ = epochs.shape[1] if epochs.ndim > 1 else count_channels(epochs)
        return epochs

    def _take_after_fit(self, X: Any) -> tuple[np.ndarray, Recording]:
        epochs, recording = self._take(X, keep=self._ch_names or ())
        # Bare signals start as those of `fit` did. A bare image's first column may lie anywhere.
        if recording == Recording() and epochs.ndim in (2, 3):
            return epochs, Recording(tmin=self._tmin)
        return epochs, recording

    def _run(self, X: Any) -> Any:
        if not self.__sklearn_is_fitted__():
            check_is_fitted(self)
        epochs, recording = self._take_after_fit(X)
        recording = check_same_rows(self._rows, epochs, recording)
        self._check_as_fitted(epochs, recording)
        recording = check_same_start(self._tmin, recording)
        # A bare array of the fitted layout stands for the fitted channels.
        if recording.ch_names is None and count_channels(epochs) == self._layout[0]:
            recording = recording._replace(ch_names=self._ch_names)
        result = self._compute(epochs, recording)
        check_same_unit(self._amplitudes, epochs)
        return result

    def _check_rate(self, recording: Recording) -> None:
        stated = getattr(self, "sfreq", None)
        check_same_rate(stated, recording.sfreq, f"{self._name_in_messages()} has")

    def _check_as_fitted(self, epochs: np.ndarray, recording: Recording) -> None:
        name, layout = self._name_in_messages(), _layout(epochs, recording)
        self._check_rate(recording)
        check_same_rate(self._sfreq, recording.sfreq, f"{name} was fitted at")
        any_montage = self._takes_any_montage()
        if layout[any_montage:] != self._layout[any_montage:]:
            message = (
                f"{name} was fitted on epochs of {_describe(self._layout)}, but got "
                f"{_describe(layout)}. Give it epochs of the same shape, or fit it again."
            )
            if epochs.ndim == 2 and epochs.shape[1] != self.n_features_in_:
                message += (  # scikit-learn's own wording, which its checks look for
                    f" (X has {epochs.shape[1]} features, but {type(self).__name__} is expecting "
                    f"{self.n_features_in_} features as input.)"
                )
            raise ValueError(message)
        fitted, given = self._ch_names, recording.ch_names
        if any_montage or not fitted or not given or fitted == given:
            return
        if not are_same_channels(fitted, given):
            raise ValueError(
                f"{name} was fitted on channels {fitted}, but got {given}. "
                "Pick the same channels in the same order. If only their names differ, "
                "pass a plain array: np.asarray(data), or epochs.get_data()."
            )

    def _channel_names(self, input_features: Any) -> list[str]:
        check_is_fitted(self)
        n_channels, n_times, *_ = self._layout
        # The columns of a table are samples or whole epochs, so their names name no channel.
        if (
            input_features is None
            or (n_channels == 1 and len(input_features) == n_times == self.n_features_in_ > 1)
            or (self._was_given_a_column and len(input_features) == 1 < n_channels)
        ):
            return list(self._ch_names or default_names(n_channels))
        names = [str(name) for name in input_features]
        if len(names) != n_channels or len(set(names)) < n_channels:
            raise ValueError(
                f"input_features should have length equal to the {n_channels} channel(s), "
                f"with one distinct name for each; got {names}."
            )
        return names

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_layout")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags


def _layout(epochs: np.ndarray, recording: Recording) -> tuple[Any, ...]:
    """Channels, samples or columns, and for images the place of each band."""
    if epochs.ndim in (2, 3):
        return count_channels(epochs), epochs.shape[-1]
    is_band = recording.rows is not None and recording.rows.name
    bands, parts = unpack(epochs, recording.rows if is_band else None)
    places = (tuple(band) if band.hertz else band[:4] for band in bands)
    return count_channels(epochs), parts[0].shape[-1], *places


def _describe(layout: tuple[Any, ...]) -> str:
    n_channels, length, *bands = layout
    if not bands:
        return f"{n_channels} channel(s) and {length} samples"
    rows = ", ".join(
        f"{name} of {n_rows} rows from row {first}" if name else f"{n_rows} rows"
        for name, n_rows, first, *_ in bands
    )
    return f"{n_channels} channel(s), {rows} and {length} columns"


def with_channel_axis(signals: np.ndarray) -> np.ndarray:
    return signals[:, None] if signals.ndim == 2 else signals


class ArrayStep(TransformerMixin, EpochStep, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A step whose output is signals, images or bands, and so is never a DataFrame."""

    # A pipeline fits all but its last step with `fit_transform`. Such a link leaves the check
    # of the channels to the step that makes columns of them, since a pooler takes any.
    _is_link: bool

    def _takes_any_montage(self) -> bool:
        return self._is_link

    def _record(self, X: Any) -> np.ndarray:
        self._is_link = False
        return super()._record(X)

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return attach(self._apply(epochs), recording)

    def transform(self, X: Any) -> np.ndarray:
        """Transform each epoch of `X`.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.

        Returns
        -------
        ndarray
            Signals, images or bands, with the epochs on the first axis.
        """
        return self._run(X)

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit to `X` and transform it.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.
        y : None, default=None
            Ignored.

        Returns
        -------
        ndarray
            As from `transform`.
        """
        self._record(X)
        self._is_link = True
        return self.transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the channel names, from which a later step builds its column names.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each channel of the output.
        """
        return np.array(self._channel_names(input_features), dtype=object)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Do nothing: only feature tables become DataFrames.

        Parameters
        ----------
        transform : str, default=None
            Ignored.

        Returns
        -------
        self : object
            The step.
        """
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags = TransformerTags(preserves_dtype=[])
        return tags


class FeatureStep(TransformerMixin, EpochStep):
    """A step that turns signals into a table with the same features for each channel."""

    def _features(self, signals: np.ndarray) -> np.ndarray:
        """Return (n_epochs, n_channels, n_features)."""
        raise NotImplementedError

    def _names(self) -> Sequence[str]:
        raise NotImplementedError

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return _as_table(self._features(with_channel_axis(epochs)))

    def transform(self, X: Any) -> np.ndarray:
        """Compute the features of each epoch.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The table, as float64.
        """
        return self._run(X)

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit to `X` and transform it.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.
        y : None, default=None
            Ignored.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The table, as float64.
        """
        self._record(X)
        return self.transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns ``channel__feature``, or ``channel__band__feature``.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        channels = self._channel_names(input_features)
        prefixes = [f"{name}__" if name else "" for name, *_ in self._layout[2:]] or [""]
        features = [prefix + name for prefix in prefixes for name in self._names()]
        return np.array([f"{c}__{name}" for c in channels for name in features], dtype=object)


class ImageFeatureStep(FeatureStep):
    """A step that gives the same features for each channel and band of images."""

    _read = staticmethod(read_images)

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        """Return (n_epochs, n_channels, n_features)."""
        raise NotImplementedError

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        check_epoch_values(epochs)
        bands, parts = unpack(epochs, recording.rows)
        return _as_table(self._all_bands(bands, parts))

    def _all_bands(self, bands: list[Band], parts: list[np.ndarray]) -> np.ndarray:
        return np.concatenate(for_each_band(self._band_features, bands, parts), axis=-1)


def for_each_band(
    function: Callable[[np.ndarray, Band], np.ndarray], bands: list[Band], parts: list[np.ndarray]
) -> list[np.ndarray]:
    """Name the band in any error."""
    results = []
    for band, part in zip(bands, parts, strict=True):
        try:
            results.append(function(part, band))
        except ValueError as error:
            if not band.name:
                raise
            raise ValueError(f"In band {band.name!r}: {error}") from None
    return results


def _as_table(features: np.ndarray) -> np.ndarray:
    n_epochs, n_channels, n_features = features.shape
    return features.reshape(n_epochs, n_channels * n_features)
