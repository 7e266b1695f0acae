"""Pick channels, form bipolar pairs, and take the average as reference."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.base import ArrayStep, with_channel_axis
from .._core.blocks import map_signals
from .._core.channels import check_renaming, plain_name, resolve
from .._core.inputs import LARGEST_SAMPLE, as_signals, count_channels, default_names
from .._core.kinds import kind_from_name
from .._core.params import check_choice, is_list, refuse
from .._core.recording import Recording, attach


def pick_channels(
    x: ArrayLike,
    *,
    channels: Any,
    ch_names: Sequence[str] | None = None,
    reference: str | None = None,
) -> np.ndarray:
    """Pick channels, form bipolar pairs, or take the average as reference.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs, with any leading axes.
    channels : list or None
        Names, indices and pairs, as in `ChannelPicker`. None keeps all.
    ch_names : list of str, default=None
        Names of the channels of `x`. The default is ``ch0``, ``ch1`` and so on.
    reference
        As in `ChannelPicker`.

    Returns
    -------
    ndarray of shape (..., n_picked, n_times)
        The channels, in the order of `channels`.

    See Also
    --------
    ChannelPicker : The same as a scikit-learn step, with the method's description.
    """
    signals = as_signals(x)
    if signals.ndim < 2:
        raise ValueError("pick_channels takes (..., n_channels, n_times). Reshape x to x[None].")
    try:
        names = _check_names(ch_names, signals.shape[-2])
        picks = resolve(channels, names)
    except ValueError as error:
        if ch_names is None and str(error).startswith("There is no channel"):
            raise ValueError(f"{error} An array has no names of its own: give ch_names.") from None
        raise
    averaged = channels_to_average(reference, [pick.name(names) for pick in picks])

    def apply(block: np.ndarray) -> np.ndarray:
        picked = block[:, [pick.channel for pick in picks]]
        for position, pick in enumerate(picks):
            if pick.reference is not None:
                picked[:, position] -= block[:, pick.reference]
        return subtract_average(picked, averaged)

    return map_signals(apply, signals, (len(picks), signals.shape[-1]), n_axes=2)


def channels_to_average(reference: str | None, ch_names: Sequence[str]) -> list[int]:
    """The channels whose mean is the reference: none, or those whose names allow EEG."""
    if reference is None:
        return []
    check_choice("reference", reference, ("average",))
    eeg = [index for index, name in enumerate(ch_names) if kind_from_name(name) is None]
    if len(eeg) < 2:
        raise ValueError(
            f"An average reference needs two or more EEG channels; got {', '.join(ch_names)}. "
            "Pick more, or leave out reference= (--reference)."
        )
    return eeg


def subtract_average(signals: np.ndarray, channels: list[int]) -> np.ndarray:
    """Refer `channels` of (..., n_channels, n_times) to their mean, which skips missing samples."""
    if not channels:
        return signals
    eeg = signals[..., channels, :]
    is_present = np.abs(eeg) <= LARGEST_SAMPLE
    counts = np.maximum(is_present.sum(axis=-2, keepdims=True), 1)
    referred = np.array(signals, np.float64)
    referred[..., channels, :] -= np.where(is_present, eeg, 0).sum(axis=-2, keepdims=True) / counts
    return referred


def _check_names(ch_names: Any, n_channels: int) -> list[str]:
    if ch_names is None:
        return default_names(n_channels)
    valid = is_list(ch_names) and all(isinstance(name, str) for name in ch_names)
    if not valid or not len(ch_names) == len(set(ch_names)) == n_channels:
        refuse("ch_names", ch_names, f"one distinct name for each of the {n_channels} channel(s)")
    return [str(name) for name in ch_names]


def _as_asked_for(channels: Any, ch_names: Sequence[str], numbered: Sequence[str]) -> Sequence[str]:
    """`ch_names`, or the `numbered` ones if `channels` needs those and none has such a name."""
    try:
        resolve(channels, ch_names)
    except ValueError:
        if not any(re.fullmatch(r"ch\d+", plain_name(name)) for name in ch_names):
            with suppress(ValueError):  # the error is better told with the real names
                resolve(channels, numbered)
                return numbered
    return ch_names


class ChannelPicker(ArrayStep):
    """Keep some channels, in a given order, or form bipolar pairs.

    A name matches whatever its case, and without ``EEG``, ``-Ref`` or trailing dots:
    "fc5" finds ``Fc5.`` and "Fp1" finds ``EEG Fp1-Ref``. Once fitted, it finds its
    channels in `mne.Epochs` of any order. It can name channels that are bad or not EEG.
    "ch0", "ch1" and so on count the channels from 0, as they were before any picker, unless one
    has a name of that form: "ch1" finds ``Ch1``, but of ``Ch 1`` and ``Ch 2`` it is the second.
    They cannot be mixed with the channels' own names.

    Parameters
    ----------
    channels : list, default=None
        Names, indices, and pairs such as ``("Fp1", "F7")`` or ``"Fp1-F7"``, which give
        the first minus the second. None keeps all.
    ch_names : list of str, default=None
        Names of the input's channels, in place of any that the data carries.
    reference : {"average"}, default=None
        Subtract the mean of the picked EEG channels from each of them. Those named as
        ECG, EOG, EMG or the like stay as they are.

    See Also
    --------
    ChannelRepairer : Rebuild bad channels instead of dropping them.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import ChannelPicker
    >>> picker = ChannelPicker(["cz", "C3-C4"], ch_names=["C3", "Cz", "C4"])
    >>> picker.fit_transform([[[5.0], [1.0], [2.0]]]).ravel().tolist()
    [1.0, 3.0]
    >>> picker.get_feature_names_out().tolist()
    ['Cz', 'C3-C4']
    """

    _numbers: tuple[tuple[str, str], ...] = ()  # from a picker before this one

    def __init__(
        self,
        channels: Any = None,
        *,
        ch_names: Sequence[str] | None = None,
        reference: str | None = None,
    ) -> None:
        self.channels = channels
        self.ch_names = ch_names
        self.reference = reference

    def _picks_channels(self) -> bool:
        return self.channels is not None or self.ch_names is not None

    def _takes_any_montage(self) -> bool:
        return self._ch_names is not None or self.ch_names is not None

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        names, self._numbers = self.ch_names, recording.numbers
        if names is None and recording.ch_names is not None:
            names = self._asked_names(recording.ch_names)
        pick_channels(
            with_channel_axis(epochs[:0]),
            channels=self.channels,
            ch_names=names,
            reference=self.reference,
        )
        if self.ch_names is not None and self._new_names(recording.ch_names):
            check_renaming(self.ch_names, recording.ch_names or ())

    def _asked_names(self, fitted: Sequence[str]) -> Sequence[str]:
        """The names by which `channels` knows the `fitted` ones, and which the output keeps."""
        if self.ch_names is not None:
            return fitted
        return _as_asked_for(self.channels, fitted, self._numbered(fitted))

    def _numbered(self, fitted: Sequence[str]) -> list[str]:
        """What the `fitted` channels would be called if the data had come without names."""
        before = dict(self._numbers)
        if all(name in before for name in fitted):
            return [before[name] for name in fitted]
        return default_names(len(fitted))

    def _new_names(self, own: tuple[str, ...] | None) -> dict[str, str]:
        """What `ch_names` calls the data's `own` channels, unless it only lists them."""
        if own is None or self.ch_names is None or set(own) == set(self.ch_names):
            return {}
        return dict(zip(own, map(str, self.ch_names), strict=True))

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        fitted = self._channel_names(self.ch_names)
        asked = self._asked_names(fitted)
        picks = resolve(self.channels, asked)
        if recording.ch_names is None and count_channels(epochs) != len(fitted):
            raise ValueError(
                f"ChannelPicker was fitted on {len(fitted)} channel(s), but got "
                f"{count_channels(epochs)} channel(s) without names. Give it mne.Epochs."
            )
        # Looked up by name, the channels picked at `fit` may now lie anywhere.
        entries = [fitted[a] if b is None else (fitted[a], fitted[b]) for a, b in picks]
        present = recording.ch_names if self._takes_any_montage() else None
        new_names = self._new_names(self._ch_names)
        picked = pick_channels(
            with_channel_axis(epochs),
            channels=entries,
            ch_names=[new_names.get(name, name) for name in present] if present else fitted,
            reference=self.reference,
        )
        names = tuple(pick.name(asked) for pick in picks)
        is_named = list(names) != default_names(len(names))
        numbered = self._numbered(fitted)
        numbers = tuple((pick.name(asked), pick.name(numbered)) for pick in picks)
        recording = recording._replace(ch_names=names if is_named else None, numbers=numbers)
        return attach(picked[:, 0] if epochs.ndim == 2 else picked, recording)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the picked channels.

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
        given, own = self._channel_names(input_features), self._channel_names(self.ch_names)
        asked = self._asked_names(own)
        names = given if self.ch_names is None and given != own else asked
        return np.array([pick.name(names) for pick in resolve(self.channels, asked)], dtype=object)
