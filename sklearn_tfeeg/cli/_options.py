"""Options that several commands share.

A command takes `formats` or `reading` as ``**read_options``: the arguments of `read_epochs`.
"""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def together(*options: Decorator) -> Decorator:
    """One decorator that adds the options in this order."""

    def apply(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _words(_: Any, __: Any, values: tuple[str, ...]) -> list[str] | None:
    """The comma-separated words of a repeated option; None if there are none."""
    words = [word.strip() for word in ",".join(values).split(",")]
    return [word for word in words if word] or None


def parse_labels(_: Any, __: Any, values: tuple[str, ...]) -> dict[str, str] | None:
    """From each label to its class: ``T1=left`` renames one, and ``T1`` keeps its name."""
    classes = {}
    for word in _words(None, None, values) or ():
        label, _, name = word.partition("=")
        classes[label] = name or label
    return classes or None


def parse_events(_: Any, __: Any, values: tuple[str, ...]) -> Any:
    """``--events`` as `read_epochs` takes it."""
    if not values:
        return None
    if values == ("none",):
        return False
    if values == ("annotations",):
        return "annotations"
    return values


def _baseline(_: Any, __: Any, value: str | None) -> tuple[float | None, ...] | None:
    if value is None:
        return None
    try:
        start, stop = (float(word) if word.strip() else None for word in value.split(","))
    except ValueError:
        raise click.BadParameter("it takes two times in seconds, such as -0.1,0.") from None
    return start, stop


def name_or_number(_: Any, __: Any, value: str | None) -> str | int | None:
    if value and value.removeprefix("-").isdecimal():
        return int(value)
    return value


formats = together(
    click.option("--sfreq", type=float, metavar="HZ", help="Give the sampling rate."),
    click.option(
        "--layout",
        metavar="AXES",
        help="Name the axes of an array or table, such as time,channel or epoch,channel,time.",
    ),
    click.option(
        "--label-column",
        metavar="NAME",
        callback=name_or_number,
        help="Say which column of a table holds labels, and so is no signal. Give its name, or its "
        "number, counting from 0.",
    ),
    click.option(
        "--variable",
        metavar="NAME",
        help="Take the signals from this variable of a .mat or .npz file.",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        help="Name the encoding of text that is not Unicode, such as cp1251.",
    ),
    click.option(
        "--decimal", type=click.Choice([".", ","]), help="Give the decimal mark of a table."
    ),
)
signals = together(
    click.option("--unit", metavar="V|mV|uV|nV", help="Give the unit of files that state none."),
    click.option(
        "--gain", type=float, default=1.0, metavar="FACTOR", help="Multiply the signals by this."
    ),
    click.option(
        "--reference",
        type=click.Choice(["average"]),
        help="Subtract the mean of the EEG channels. A model that was trained so does it unasked.",
    ),
)
notch = click.option("--notch", type=float, metavar="HZ", help="Remove the mains, such as 50.")
reading = together(
    click.option(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="Cut epochs of this length. [default: a whole recording, event or row]",
    ),
    click.option(
        "--overlap",
        type=float,
        default=0,
        metavar="SECONDS",
        help="Let neighbouring epochs share this much.",
    ),
    click.option(
        "--offset",
        type=float,
        metavar="SECONDS",
        help="Cut one epoch for each event, starting this long after it, such as -0.1.",
    ),
    click.option(
        "--baseline",
        callback=_baseline,
        metavar="FROM,TO",
        help="Subtract the mean between these seconds from the event, such as -0.1,0.",
    ),
    click.option(
        "--resample", type=float, metavar="HZ", help="Bring all recordings to this rate first."
    ),
    click.option(
        "--channels",
        multiple=True,
        callback=_words,
        metavar="A,B",
        help="Use these channels, or pairs such as C3-Cz.",
    ),
    click.option("--eeg-only", is_flag=True, help="Also leave out ECG, EOG and EMG."),
    click.option(
        "--events",
        multiple=True,
        callback=parse_events,
        metavar="TSV",
        help="Take events from a table for each recording, from 'annotations', or 'none'. "
        "[default: whatever labels are found]",
    ),
    click.option(
        "--labels",
        multiple=True,
        callback=parse_labels,
        metavar="A,B",
        help="Keep these labels; T1=left renames one. Time outside all events is 'background'.",
    ),
    click.option(
        "--file-labels",
        callback=name_or_number,
        metavar="RULE",
        help="Label each file by a folder level (1 is the first, -1 the last), a pattern "
        "on its name such as '_(rest|task)', a table of files, or a column of BIDS's "
        "table, such as bids/participants.tsv:age.",
    ),
    click.option(
        "--groups",
        callback=name_or_number,
        metavar="RULE",
        help="Say who each file is from, as for --file-labels; or give 'recording'. "
        "[default: the subject if it is evident, else the recording]",
    ),
    click.option(
        "--align",
        type=click.Choice(["auto", "grid", "events"]),
        default="auto",
        help="Cut from the recording's start, or within each event. "
        "[default: events with --events, --labels or --offset]",
    ),
    formats,
    signals,
)
n_jobs = click.option(
    "--n-jobs", "-j", type=int, metavar="N", help="Use this many cores; -1 is all. [default: 1]"
)
memory = click.option(
    "--memory",
    type=click.Path(file_okay=False),
    help="Cache features in this folder, for later runs.",
)
context = together(
    click.option(
        "--relative",
        is_flag=True,
        help="Also compare each epoch with the other epochs of its subject or recording.",
    ),
    click.option(
        "--neighbors",
        type=click.IntRange(0),
        default=0,
        metavar="K",
        help="Also use the K epochs before and after each, as for sleep stages.",
    ),
)
computing = together(n_jobs, memory)
batch = together(
    n_jobs,
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Use this Dask cluster, whose workers must see the files at the same paths.",
    ),
    click.option(
        "--skip-finished",
        is_flag=True,
        help="Keep what an earlier run made of the same files with the same settings.",
    ),
)
model_channels = click.option(
    "--channels",
    multiple=True,
    callback=_words,
    metavar="A,B",
    help="Use only these channels of the file. If the file or the model has no names, list them "
    "in the model's order.",
)
report = click.option(
    "--report", type=click.Path(dir_okay=False), help="Also write a self-contained HTML page."
)
output = click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False),
    help="Write to this file. [default: standard output]",
)
