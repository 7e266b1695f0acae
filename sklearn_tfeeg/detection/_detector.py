"""EventDetector. The package's docstring traces a sample from a file to an event."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy.special import expit, logit
from sklearn.utils.validation import check_is_fitted

from .._core.params import check_positive, check_real, check_sfreq, is_list, refuse
from .._core.progress import progress_bar
from .._core.recording import check_same_rate
from .._core.saving import Versioned
from ..compose._chain import stated_rate
from ..io._files import folders_listed_once
from ._events import AlarmRule, Events
from ._features import WindowFeatures, split_estimator
from ._recordings import (
    LabelledRecording,
    as_continuous,
    crop_of,
    is_path,
    is_several,
    list_files,
    load_labelled,
)
from ._stream import Stream
from ._threshold import background_probability, calibrate, choose_threshold, try_rule
from ._time_scales import FOR_SEIZURES, LONG, Unset, time_scales
from ._training import train
from ._windows import RowMaker, reach_of


class EventDetector(Versioned):
    """Find events, such as seizures, in continuous recordings.

    A classifier judges sliding windows by their features, and by how those differ from the
    recording's own recent past. Its probabilities are smoothed, and become events by a
    threshold with hysteresis, a least duration and merging. Noisy, flat, clipped and missing
    stretches are flagged and raise no alarm, and windows that look like blinks, chewing or
    movement count for less.

    The defaults of `duration`, `step`, `smoothing`, `min_duration` and `merge` are for seizures.
    For other events, those that you do not set shrink to suit the training events' length.

    Parameters
    ----------
    estimator : classifier or recipe, default=None
        The default is `TFClassifier`, of which the bank is used, on each channel below 48 Hz
        and pooled over the channels.
    sfreq : float, default=None
        The rate in Hz of arrays, and of files that state none. The default is the estimator's.
    ch_names : list of str, default=None
        The channels to use; of arrays, their names. The default is the recordings' EEG.
    label : str, default=None
        The events to detect, with their subtypes: "sz" takes "sz_foc_ia" too. It can be left
        out if there is only one kind.
    duration : float, default=4
        Seconds in a window.
    step : float, default=1
        Seconds from one window to the next.
    baseline : float or None, default=300
        Features are compared with their median from this many seconds to 20 seconds ago.
    smoothing : float, default=9
        Seconds over which that difference, and then the probability, are averaged.
    threshold : float, default=None
        The probability at which an event starts. Give at most one of this and the next two. The
        default balances missed against false events and seconds.
    sensitivity : float, default=None
        Choose the threshold to find this share of the events of held-out recordings.
    false_alarms_per_day : float, default=None
        Choose the threshold for this rate of false alarms on held-out recordings.
    hysteresis : float, default=2.5
        An event ends when the log odds are this far below the threshold's, or half way to
        those of the usual background.
    min_duration : float, default=3
        Alarms of fewer seconds are dropped.
    merge : float, default=15
        Then events less than this many seconds apart are joined.
    verbose : int, default=0
        Above 0, show progress on standard error.

    Attributes
    ----------
    sfreq_, ch_names_, unit_, label_
        The sampling rate, channels, unit and type of event of the training recordings. `unit_` is
        "uV", or None if they did not say.
    time_scales_ : dict
        The seconds in use for `duration`, `step`, `smoothing`, `min_duration` and `merge`.
    features_ : estimator
        Describes the windows.
    classifier_ : classifier
        The steps of `estimator` that learn, fitted to those descriptions, with the veto on
        artefacts.
    background_probability_ : float
        The median probability outside the events of held-out recordings.
    threshold_ : float
        The probability at which an event starts.
    calibration_ : list of float, or None
        Turns an event's mean probability and length into its confidence. None if no held-out
        event was found; the confidence is then that mean.
    held_out_ : dict
        Scores at that threshold, on the recordings that it was chosen on. They are counted as
        `score_events` counts its pooled ones by default: by SzCORE's rule for seizures, and else
        by overlap.
    delay_ : float
        The most seconds from an event's onset until `Stream.ongoing` shows it. `Stream.feed`
        returns it at most ``delay_ + merge`` after its end.

    See Also
    --------
    sklearn_tfeeg.evaluation.evaluate_detector : Cross-validate a detector by subject.
    sklearn_tfeeg.evaluation.score_events : Score found events against true ones.
    sklearn_tfeeg.classifier.TFClassifier : Classify epochs that are already cut.

    Examples
    --------
    Four simulated recordings of two minutes each hold a 5 Hz rhythm from 60 to 80 s:

    >>> import numpy as np
    >>> from sklearn_tfeeg import EventDetector
    >>> X = np.random.default_rng(0).normal(size=(4, 2, 120 * 64))
    >>> X[..., 60 * 64 : 80 * 64] += 3 * np.sin(2 * np.pi * 5 * np.arange(20 * 64) / 64)
    >>> detector = EventDetector(sfreq=64).fit(X[:3], [[(60, 20)]] * 3)
    >>> [abs(event.onset - 60) < 5 for event in detector.predict(X[3])]
    [True]
    """

    _counts_last_seconds = True  # see `AlarmRule`

    def __init__(
        self,
        estimator: Any = None,
        *,
        sfreq: float | None = None,
        ch_names: Sequence[str] | None = None,
        label: str | None = None,
        duration: float = FOR_SEIZURES["duration"],
        step: float = FOR_SEIZURES["step"],
        baseline: float | None = 300,
        smoothing: float = FOR_SEIZURES["smoothing"],
        threshold: float | None = None,
        sensitivity: float | None = None,
        false_alarms_per_day: float | None = None,
        hysteresis: float = 2.5,
        min_duration: float = FOR_SEIZURES["min_duration"],
        merge: float = FOR_SEIZURES["merge"],
        verbose: int = 0,
    ) -> None:
        self.estimator = estimator
        self.sfreq = sfreq
        self.ch_names = ch_names
        self.label = label
        self.duration = duration
        self.step = step
        self.baseline = baseline
        self.smoothing = smoothing
        self.threshold = threshold
        self.sensitivity = sensitivity
        self.false_alarms_per_day = false_alarms_per_day
        self.hysteresis = hysteresis
        self.min_duration = min_duration
        self.merge = merge
        self.verbose = verbose

    def _check_parameters(self) -> None:
        if not (self.ch_names is None or is_list(self.ch_names)):
            refuse("ch_names", self.ch_names, "a list of names")
        if not isinstance(self.label, str | None):
            refuse("label", self.label, "the name of the events to detect")
        longest = check_positive("duration", self.duration)
        check_positive("step", self.step, np.inf if isinstance(self.step, Unset) else longest)
        for name in ("smoothing", "hysteresis", "min_duration", "merge"):
            check_real(name, getattr(self, name), 0)
        if self.baseline is not None:
            check_real("baseline", self.baseline, 30)
        limits = {"threshold": 1, "sensitivity": 1, "false_alarms_per_day": np.inf}
        given = [name for name in limits if getattr(self, name) is not None]
        for name in given:
            check_real(name, getattr(self, name), 0, limits[name])
        if len(given) > 1:
            refuse(given[1], getattr(self, given[1]), f"None if {given[0]} is given")

    def fit(self, recordings: Any, events: Any = None, groups: Any = None) -> Self:
        """Learn from recordings and their events.

        Parameters
        ----------
        recordings : list, or a folder
            Arrays (n_channels, n_times), `mne.io.Raw` or files; or one of them.
        events : list, default=None
            For each recording, its ``(onset, duration)`` or ``(onset, duration, label)`` in
            seconds, a table as a file or a data frame, or `mne.Annotations`. The default finds
            them as `read_epochs` does.
        groups : list, default=None
            Each recording's subject, so that the threshold is set on people held out.

        Returns
        -------
        self : object
            The fitted detector.
        """
        self._check_parameters()
        estimator_rate = stated_rate(self.estimator)
        sfreq = estimator_rate if self.sfreq is None else check_sfreq(self.sfreq)
        check_same_rate(estimator_rate, sfreq, "The estimator has")

        labelled, self.label_, scoring = load_labelled(
            recordings, events, groups, label=self.label, ch_names=self.ch_names, sfreq=sfreq
        )
        first = labelled[0].recording
        self.sfreq_, self.unit_ = estimator_rate or first.sfreq, first.unit
        self.ch_names_ = first.ch_names if self.ch_names is None else list(self.ch_names)
        self._array_rate = sfreq or self.sfreq_

        length = self._usual_length(labelled, scoring)
        self.time_scales_ = time_scales(vars(self), length)
        transformer, per_channel, classifier = split_estimator(self.estimator, self.sfreq_)
        self.features_ = WindowFeatures(
            transformer,
            per_channel=per_channel,
            sfreq=self.sfreq_,
            duration=self.time_scales_["duration"],
            step=self.time_scales_["step"],
            baseline=self.baseline,
            smoothing=self.time_scales_["smoothing"],
        ).fit(labelled)
        with progress_bar("Recordings", 2 * len(labelled), shown=bool(self.verbose)) as advance:
            # The veto knows what mimics a seizure. Other events may be blinks themselves.
            classifier, held_out = train(
                classifier, self.features_, labelled, advance, with_veto=length is None
            )

        self.background_probability_ = background_probability(held_out)
        if self.threshold is None:
            aims = self.sensitivity, self.false_alarms_per_day
            self.threshold_ = choose_threshold(held_out, self._alarm_rule, scoring, *aims)
        else:
            self.threshold_ = self.threshold
        self.held_out_ = try_rule(held_out, self._alarm_rule(self.threshold_), scoring).scores
        self.calibration_ = calibrate(held_out, self._alarm_rule(self.threshold_), scoring)
        self._warn_of_lost_events(labelled)
        self.delay_ = self._longest_delay()
        self.classifier_ = classifier
        return self

    def _usual_length(self, labelled: Sequence[LabelledRecording], scoring: str) -> float | None:
        """The median seconds of an event; None for seizures, and for long events without a name."""
        lengths = [stop - start for one in labelled for start, stop in one.spans]
        if not lengths:
            return None
        length, is_unnamed = float(np.median(lengths)), self.label_ == "event"
        are_seizures = length >= LONG if is_unnamed else scoring == "szcore"
        return None if are_seizures else length

    def _warn_of_lost_events(self, labelled: Sequence[LabelledRecording]) -> None:
        """Say if the rule for alarms cannot return events like most of those that it was given."""
        spans = [np.reshape(sorted(one.spans), (-1, 2)) for one in labelled]
        lengths = np.concatenate([own[:, 1] - own[:, 0] for own in spans])
        gaps = np.concatenate([own[1:, 0] - own[:-1, 1] for own in spans])
        min_duration, merge = self.time_scales_["min_duration"], self.time_scales_["merge"]
        n_short = np.count_nonzero(lengths < min_duration)
        n_close = np.count_nonzero((gaps > 0) & (gaps < merge))
        if n_short > len(lengths) / 4:
            warnings.warn(
                f"{n_short} of {len(lengths)} events are shorter than min_duration="
                f"{min_duration:g} s, so their like will be missed or misplaced. Lower "
                f"min_duration, duration, step and smoothing to suit {np.median(lengths):.2g} s.",
                stacklevel=3,
            )
        if n_close > len(lengths) / 4:
            warnings.warn(
                f"{n_close} of {len(lengths)} events follow another within merge={merge:g} s, "
                "so their like will be joined. Lower merge and smoothing.",
                stacklevel=3,
            )

    def _seconds(self, name: str) -> float:
        """A time of the rule for alarms, which may still be set after `fit`."""
        given = getattr(self, name)
        return self.time_scales_[name] if isinstance(given, Unset) else given

    def _alarm_rule(self, threshold: float) -> AlarmRule:
        # An alarm must be able to end: never more than half way down to the usual background.
        room = max(logit(threshold) - logit(self.background_probability_), 0) / 2
        return AlarmRule(
            on=threshold,
            off=float(expit(logit(threshold) - min(self.hysteresis, room))),
            min_duration=self._seconds("min_duration"),
            merge=self._seconds("merge"),
            duration=self.features_.duration,
            step=self.features_.step,
            counts_last_seconds=self._counts_last_seconds,
        )

    def _longest_delay(self) -> float:
        """A window waits for its own samples, then for later rows, then for later probabilities."""
        n_rows = RowMaker(self.features_, self.sfreq_).neighbours.reach
        scales = self.time_scales_
        n_probabilities = reach_of(scales["smoothing"], scales["step"])
        waiting = (n_rows + n_probabilities + 0.5) * scales["step"]
        return scales["duration"] / 2 + waiting + scales["min_duration"]

    def stream(self, *, sfreq: float | None = None) -> Stream:
        """Start a recording that is fed in chunks, with the channels and unit of `fit`.

        Parameters
        ----------
        sfreq : float, default=None
            Sampling rate of the chunks in Hz. The default is the detector's `sfreq`, or else
            ``sfreq_``.

        Returns
        -------
        Stream
            Give it the chunks with `Stream.feed`.
        """
        check_is_fitted(self)
        rate = self._array_rate if sfreq is None else check_sfreq(sfreq)
        rule = replace(self._alarm_rule(self.threshold_), calibration=self.calibration_)
        return Stream(self.features_, self.classifier_, rule, rate, self.label_, self.ch_names_)

    def predict(self, recording: Any) -> Any:
        """Find the events in one recording, or in several.

        The channels of a file or `mne.io.Raw` are found by name, and its rate and unit are
        converted. An array must be like those of `fit`; for a detector fitted on files or on
        `mne.io.Raw`, in microvolts.

        Parameters
        ----------
        recording : array-like of shape (n_channels, n_times), mne.io.Raw, path or list
            One recording, or a list or a folder of them.

        Returns
        -------
        Events or list of Events
            A list for a list or a folder.
        """
        check_is_fitted(self)
        if not is_several(recording):
            return self._detect(recording)
        several = list_files(recording) if is_path(recording) else recording
        with folders_listed_once():
            return [self.predict(one) for one in several]

    def _detect(self, given: Any, advance: Callable[[Any], None] | None = None) -> Events:
        """Stream one recording. `advance` is told the seconds done, in place of a progress bar."""
        recording = as_continuous(given, self.ch_names_, self._array_rate)
        recording = recording.with_channels(self.ch_names_, self.features_.n_channels_)
        recording = replace(recording, ch_names=self.ch_names_)  # an array's are as in fit
        if recording.sfreq < 0.8 * min(self.sfreq_, self.features_.sfreq_):
            warnings.warn(
                f"{recording.name} has only {recording.sfreq:g} Hz, so it lacks bands that were "
                "learned.",
                stacklevel=3,
            )
        seconds = int(recording.stretches[:, 2].sum() / recording.sfreq)
        with progress_bar("Seconds", seconds, shown=bool(self.verbose) and not advance) as show:
            events = self.stream(sfreq=recording.sfreq)._run(recording, advance or show)
        events._crop = crop_of(given)
        return events

    def __getstate__(self) -> dict[str, Any]:
        """Model files hold plain numbers, so the unset ones are stored by name."""
        state = super().__getstate__()
        unset = [name for name in FOR_SEIZURES if isinstance(state[name], Unset)]
        return state | {name: int(state[name]) for name in unset} | {"_unset": unset}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        unset = {name: FOR_SEIZURES[name] for name in state.pop("_unset", ())}
        super().__setstate__(state | unset)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "classifier_")
