"""Cross-validate a detector of events by patient."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sklearn.base import clone

from .._core.params import is_int, is_list, refuse
from ..detection._recordings import annotations_of
from ..detection._scoring import MIN_OVERLAP
from ..io.labels._annotations import choose_label
from ._event_scores import EventScores, check_rule, score_events


def evaluate_detector(
    detector: Any,
    recordings: Sequence[Any],
    events: Sequence[Any],
    groups: Sequence[Any],
    *,
    cv: int | str = 5,
    rule: str = "auto",
    min_overlap: float = MIN_OVERLAP,
) -> EventScores:
    """Cross-validate an `EventDetector` on subjects that it has not seen.

    The subjects are sorted and dealt in turn into the folds. For each fold, a copy of the
    detector is fitted to the other subjects, threshold included.

    Parameters
    ----------
    detector : EventDetector
        It is cloned, and stays unfitted.
    recordings : list
        Arrays, ``mne.io.Raw`` or files.
    events : list
        Each recording's true events, in any form that `EventDetector.fit` takes.
    groups : list
        Each recording's subject.
    cv : int or "loo", default=5
        The number of folds, or one for each subject.
    rule : {"auto", "szcore", "overlap"}, default="auto"
        What counts as found, as in `score_events`.
    min_overlap : float, default=0.2
        The intersection over union that a match by "overlap" needs.

    Returns
    -------
    EventScores
        As from `score_events`, with each recording's events in ``detections``.

    See Also
    --------
    score_events : Score events that are already found.
    evaluate : Cross-validate a model of epochs.
    """
    check_rule(rule, min_overlap)
    if not (cv == "loo" or (is_int(cv) and int(cv) > 1)):
        refuse("cv", cv, "a number of folds, 2 or more, or 'loo'")
    if not is_list(recordings):
        refuse("recordings", recordings, "a list of arrays, Raw objects or files")
    for name, values in (("events", events), ("groups", groups)):
        if not hasattr(values, "__len__") or len(values) != len(recordings):
            raise ValueError(f"{name} needs an entry for each of the {len(recordings)} recordings.")
    groups = list(groups)
    subjects = sorted(set(groups))
    if len(subjects) < 2:
        raise ValueError(
            "Cross-validation needs two or more subjects. To test within one, make each "
            "recording a group (--groups recording)."
        )
    annotations = [annotations_of(*pair) for pair in zip(recordings, events, strict=True)]
    label = choose_label(detector.label, (one for own in annotations for one in own))

    n_folds = len(subjects) if cv == "loo" else min(int(cv), len(subjects))
    detections: list[Any] = [None] * len(recordings)
    for fold in range(n_folds):
        held_out = subjects[fold::n_folds]
        train = [index for index, group in enumerate(groups) if group not in held_out]
        try:
            fitted = clone(detector).fit(
                [recordings[index] for index in train],
                [annotations[index] for index in train],
                [groups[index] for index in train],
            )
        except ValueError as error:
            raise ValueError(f"With {', '.join(map(str, held_out))} held out: {error}") from error
        for index, group in enumerate(groups):
            if group in held_out:
                detections[index] = fitted.predict([recordings[index]])[0]
    scores = score_events(
        annotations, detections, label=label, groups=groups, rule=rule, min_overlap=min_overlap
    )
    return replace(scores, detections=detections)
