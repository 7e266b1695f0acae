"""What ``train --detect`` and ``evaluate --detect`` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from .._core.params import check_positive
from ..evaluation._event_tables import counts_as
from ..io._groups import find_groups
from ..io._montage import open_for_model
from ..io._plan import find_files, find_labellings, whole_recordings
from ..io._recording import open_recording, share_channels, warn_of_channels
from ..io._source import Annotation, Request, some, warn
from ..io.labels._choice import events_for_each, in_order
from ..io.labels._label_files import label_file_beside
from ._options import _together
from ._recipes import build
from ._targets import are_regressors

if TYPE_CHECKING:
    from ..detection import EventDetector

_WINDOW, _STEP = 4.0, 1.0
AIMS = {
    "sensitivity": "--sensitivity",
    "false_alarms_per_day": "--false-alarms",
    "threshold": "--threshold",
}

options = _together(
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
    """Open recordings, with the events to detect and the group of each."""

    recordings: list[Any]
    events: list[list[Annotation]]
    groups: list[str]
    grouped_by: str
    duration: float
    step: float
    inputs: list[Path]


def check_aims(label: str | None, **options: Any) -> None:
    """One way to set the threshold at most, and none without --detect."""
    given = [flag for name, flag in AIMS.items() if options.get(name) is not None]
    if given and label is None:
        raise click.UsageError(f"{given[0]} goes with --detect LABEL.")
    if len(given) > 1:
        raise click.UsageError(f"{' and '.join(given)} each set the threshold. Give one of them.")


def fit_detector(
    spec: str, files: Sequence[str], label: str, how: dict[str, Any], **options: Any
) -> "EventDetector":
    """`options` are sensitivity, false_alarms_per_day, threshold, n_jobs and memory."""
    study = read_study(files, label, how)
    detector = make_detector(spec, study, label, **options)
    return detector.fit(study.recordings, study.events, study.groups)


def make_detector(spec: str, study: Study, label: str, **options: Any) -> "EventDetector":
    from ..detection import EventDetector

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
    events, file_labels, rule = (how.get(name) for name in ("events", "file_labels", "groups"))
    found, tables = find_files(list(files), events, file_labels, rule)
    inputs = [entry.file for entry in found] + tables
    inputs += filter(None, (label_file_beside(entry.file) for entry in found))
    found, recordings = whole_recordings(found, [open_recording(f.file, request) for f in found])
    # Annotations outrank a folder's name only if they are asked for by their own spelling.
    inner = {e.label for r in recordings for e in r.source.annotations + r.source.labels}
    wanted = {name: label for name in (label, *inner) if counts_as(name, label)}
    each = events_for_each(events, [entry.file for entry in found])
    labellings = find_labellings(found, recordings, request, each, file_labels, wanted)
    listings = [None if one is None else one.events for one in labellings]
    chosen = _choose(recordings, listings, label)
    recordings = _with_same_channels(recordings, request)
    grouping = find_groups(rule, found, recordings, listings)
    groups = [_one_group(*pair) for pair in zip(grouping.names, recordings, strict=True)]
    return Study(recordings, chosen, groups, grouping.by, duration, step, inputs)


def _with_same_channels(recordings: list[Any], request: Request) -> list[Any]:
    """So that a channel which is dead in one file is no missing one, in whichever fold."""
    first, *others = recordings
    try:
        share_channels(recordings)
    except ValueError:  # they may still be the first one's under other names, or give them
        warn_of_channels([first])
        return [first, *(open_for_model(one.file, request, first.ch_names) for one in others)]
    warn_of_channels(recordings)
    return recordings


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


def _choose(
    recordings: Sequence[Any], listings: Sequence[list[Annotation] | None], label: str
) -> list[list[Annotation]]:
    seen = in_order(event.label for listing in listings for event in listing or ())
    if not any(counts_as(name, label) for name in seen):
        have = f"The labels are {some(seen)}" if seen else "The recordings have no labels"
        raise ValueError(f"No event has the label {label!r}. {have}.")
    chosen = [
        [event._replace(label=label) for event in listing or () if counts_as(event.label, label)]
        for listing in listings
    ]
    if not any(event.duration for listing in chosen for event in listing):
        raise ValueError(
            f"The events {label!r} have no duration. Give a table with onset and duration in "
            "--events."
        )
    if bare := [r.file for r, own in zip(recordings, listings, strict=True) if own is None]:
        more = f" The same holds for {len(bare) - 1} more file(s)." * (len(bare) > 1)
        warn(bare[0], f"it has no labels, so all of it counts as background.{more}")
    return chosen


def _one_group(names: str | list[str], recording: Any) -> str:
    if isinstance(names, str):
        return names
    if len(set(names)) > 1:
        raise ValueError(f"{recording.file} holds several subjects. Give each a file of their own.")
    return names[0]
