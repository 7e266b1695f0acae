"""What ``train --detect`` and ``evaluate --detect`` share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from .._core.params import check_positive
from ..detection import EventDetector
from ..detection._recordings import open_labelled_files
from ..detection._time_scales import FOR_SEIZURES
from ..io._source import Annotation, Request
from ..io.labels._annotations import choose_label
from ._options import together
from ._recipes import build
from ._targets import are_regressors

AIMS = {
    "sensitivity": "--sensitivity",
    "false_alarms_per_day": "--false-alarms",
    "threshold": "--threshold",
}
SETTINGS = {
    **AIMS,
    "step": "--step",
    "smoothing": "--smoothing",
    "min_duration": "--min-duration",
    "merge": "--merge",
    "hysteresis": "--hysteresis",
    "past": "--past",
}


def _seconds(flag: str, text: str) -> Any:
    return click.option(flag, type=click.FloatRange(0), metavar="SECONDS", help=text)


options = together(
    click.option(
        "--detect",
        metavar="LABEL",
        help="Find these events in long recordings, in windows of --duration. The other options "
        "of this section need it. Times that you do not set suit the events' length. The label sz "
        "also takes subtypes such as sz_foc_ia.",
    ),
    click.option(
        "--sensitivity",
        type=click.FloatRange(0, 1, min_open=True),
        metavar="SHARE",
        help="Set the threshold to find this share of the events.",
    ),
    click.option(
        "--false-alarms",
        "false_alarms_per_day",
        type=click.FloatRange(0),
        metavar="N",
        help="Set the threshold for at most this many false alarms a day.",
    ),
    click.option(
        "--threshold",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
        metavar="P",
        help="Raise an alarm at this probability. [default: set on held-out recordings]",
    ),
    _seconds("--step", "Start windows this far apart."),
    _seconds("--smoothing", "Average the probabilities over this time."),
    _seconds("--min-duration", "Drop alarms that are shorter."),
    _seconds("--merge", "Join events that are closer."),
    _seconds("--past", "Compare features with this much of the past; 0 is none."),
    click.option(
        "--hysteresis",
        type=click.FloatRange(0),
        metavar="LOG_ODDS",
        help="End an event this far below the threshold.",
    ),
)


class Study(NamedTuple):
    """Open recordings, with the annotations and the group of each, and the window to slide."""

    recordings: list[Any]
    events: list[list[Annotation]]
    groups: list[str]
    grouped_by: str
    window: dict[str, Any]  # the duration and step, as far as they were given


def check_aims(label: str | None, **options: Any) -> None:
    """One way to set the threshold at most, and no setting without --detect."""
    given = [flag for name, flag in SETTINGS.items() if options.get(name) is not None]
    if given and label is None:
        raise click.UsageError(f"{given[0]} goes with --detect LABEL.")
    given = [flag for flag in given if flag in AIMS.values()]
    if len(given) > 1:
        raise click.UsageError(f"{' and '.join(given)} each set the threshold. Give one of them.")


def fit_detector(
    spec: str, files: Sequence[str], label: str, how: dict[str, Any], **options: Any
) -> EventDetector:
    """`options` are those of `SETTINGS`, n_jobs and memory."""
    study = read_study(files, label, how)
    detector = make_detector(spec, study, label, **options)
    return detector.fit(study.recordings, study.events, study.groups)


def make_detector(spec: str, study: Study, label: str, **options: Any) -> EventDetector:
    check_aims(label, **options)
    if are_regressors([spec]):
        raise click.UsageError("--detect needs a classifier, such as tf_classifier.")
    computing = {name: options.pop(name, None) for name in ("n_jobs", "memory")}
    model = build(spec, study.recordings[0].sfreq, **computing)
    given = {name: value for name, value in options.items() if value is not None}
    if "step" in given and "step" in study.window:
        raise click.UsageError("--step and --overlap say the same thing. Give one of them.")
    if "past" in given:
        given["baseline"] = given.pop("past") or None
    return EventDetector(model, label=label, **study.window, **given)


def read_study(files: Sequence[str], label: str, how: dict[str, Any]) -> Study:
    _refuse_cutting(how)
    window = _window(how)
    if not files:
        raise click.UsageError("Give recordings after the recipe.")
    request = Request(**{name: how[name] for name in Request._fields if name in how}).checked()
    rules = {name: how.get(name) for name in ("events", "file_labels", "groups")}
    opened = open_labelled_files(files, label, request=request, **rules)
    choose_label(label, (one for own in opened.annotations for one in own))  # before any fold
    return Study(opened.recordings, opened.annotations, opened.groups, opened.grouped_by, window)


def _refuse_cutting(how: dict[str, Any]) -> None:
    for name in ("offset", "baseline", "labels", "align"):
        if how.get(name) not in (None, "auto"):
            raise click.UsageError(
                f"--{name} does not go with --detect, which slides a window over whole "
                "recordings and takes all but LABEL for background."
            )
    if how.get("events") is False:
        raise click.UsageError("--detect learns from events. Leave out --events none.")


def _window(how: dict[str, Any]) -> dict[str, float]:
    """The seconds in a window, and from one to the next, as far as the options say."""
    stated, overlap = how.get("duration"), how.get("overlap") or 0
    window = {} if stated is None else {"duration": check_positive("--duration", stated)}
    context = click.get_current_context(silent=True)
    source = context and context.get_parameter_source("overlap")
    if not overlap and source is not click.core.ParameterSource.COMMANDLINE:
        return window
    duration = float(window.get("duration", FOR_SEIZURES["duration"]))
    if not 0 <= overlap < duration:
        raise click.UsageError(f"--overlap must be from 0 to under the window's {duration:g} s.")
    return {"duration": duration, "step": duration - overlap}
