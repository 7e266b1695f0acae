"""What ``train --detect`` and ``evaluate --detect`` share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from .._core.params import check_positive
from ..detection import EventDetector
from ..detection._recordings import open_labelled_files
from ..io._source import Annotation, Request
from ..io.labels._annotations import choose_label
from ._options import together
from ._recipes import build
from ._targets import are_regressors

_WINDOW, _STEP = 4.0, 1.0
AIMS = {
    "sensitivity": "--sensitivity",
    "false_alarms_per_day": "--false-alarms",
    "threshold": "--threshold",
}

options = together(
    click.option(
        "--detect",
        metavar="LABEL",
        help="Find these events in long recordings, in windows of --duration (4 s) that start "
        "a second apart unless --overlap is given. sz also takes subtypes such as sz_foc_ia.",
    ),
    click.option(
        "--sensitivity",
        type=click.FloatRange(0, 1, min_open=True),
        metavar="SHARE",
        help="With --detect: set the threshold to find this share of the events.",
    ),
    click.option(
        "--false-alarms",
        "false_alarms_per_day",
        type=click.FloatRange(0),
        metavar="N",
        help="With --detect: set the threshold for at most this many false alarms a day.",
    ),
    click.option(
        "--threshold",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
        metavar="P",
        help="With --detect: the probability that raises an alarm. "
        "[default: set on held-out recordings]",
    ),
)


class Study(NamedTuple):
    """Open recordings, with the annotations and the group of each, and the window to slide."""

    recordings: list[Any]
    events: list[list[Annotation]]
    groups: list[str]
    grouped_by: str
    duration: float
    step: float


def check_aims(label: str | None, **options: Any) -> None:
    """One way to set the threshold at most, and none without --detect."""
    given = [flag for name, flag in AIMS.items() if options.get(name) is not None]
    if given and label is None:
        raise click.UsageError(f"{given[0]} goes with --detect LABEL.")
    if len(given) > 1:
        raise click.UsageError(f"{' and '.join(given)} each set the threshold. Give one of them.")


def fit_detector(
    spec: str, files: Sequence[str], label: str, how: dict[str, Any], **options: Any
) -> EventDetector:
    """`options` are sensitivity, false_alarms_per_day, threshold, n_jobs and memory."""
    study = read_study(files, label, how)
    detector = make_detector(spec, study, label, **options)
    return detector.fit(study.recordings, study.events, study.groups)


def make_detector(spec: str, study: Study, label: str, **options: Any) -> EventDetector:
    check_aims(label, **options)
    if are_regressors([spec]):
        raise click.UsageError("--detect needs a classifier, such as tf_classifier.")
    computing = {name: options.pop(name, None) for name in ("n_jobs", "memory")}
    model = build(spec, study.recordings[0].sfreq, **computing)
    return EventDetector(model, label=label, duration=study.duration, step=study.step, **options)


def read_study(files: Sequence[str], label: str, how: dict[str, Any]) -> Study:
    _refuse_cutting(how)
    duration, step = _window(how)
    if not files:
        raise click.UsageError("Give recordings after the recipe.")
    request = Request(**{name: how[name] for name in Request._fields if name in how}).checked()
    rules = {name: how.get(name) for name in ("events", "file_labels", "groups")}
    opened = open_labelled_files(files, label, request=request, **rules)
    choose_label(label, (one for own in opened.annotations for one in own))  # before any fold
    return Study(
        opened.recordings, opened.annotations, opened.groups, opened.grouped_by, duration, step
    )


def _refuse_cutting(how: dict[str, Any]) -> None:
    for name in ("offset", "baseline", "labels", "align"):
        if how.get(name) not in (None, "auto"):
            raise click.UsageError(
                f"--{name} does not go with --detect, which slides a window over whole "
                "recordings and takes all but LABEL for background."
            )
    if how.get("events") is False:
        raise click.UsageError("--detect learns from events. Leave out --events none.")


def _window(how: dict[str, Any]) -> tuple[float, float]:
    """The seconds in a window, and from one to the next."""
    stated, overlap = how.get("duration"), how.get("overlap") or 0
    duration = _WINDOW if stated is None else check_positive("--duration", stated)
    context = click.get_current_context(silent=True)
    source = context and context.get_parameter_source("overlap")
    if not overlap and source is not click.core.ParameterSource.COMMANDLINE:
        return duration, min(_STEP, duration)
    if not 0 <= overlap < duration:
        raise click.UsageError(f"--overlap must be from 0 to under the window's {duration:g} s.")
    return duration, duration - overlap
