"""The report of a detector: `section` draws a recording where it is read, `render` joins them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..._version import __version__
from ._markup import Markup, table, tag
from ._page import as_page
from ._strips import MOST_CHANNELS, Span, strip, traces

_MOST_TRACES, _MOST_TRACES_EACH = 48, 12
_MOST_ROWS = 200
_BEFORE, _SHOWN = 10, 30  # seconds of traces
_READING = (
    "A strip shows the channels' mean power (yellow is most, on a decibel scale for each "
    "recording), the detector's probability with its threshold dashed, and the events. Flagged "
    "stretches are flat, clipped or missing, and raise no alarm."
)


class Section(NamedTuple):
    """Plain data, so that it can come from a worker or from an earlier run."""

    name: str
    cells: list[str]  # of the overview
    html: str
    traces: Sequence[str]


class _Row(NamedTuple):
    """A found or missed event, as the page lists it."""

    onset: float
    duration: float
    kind: str
    confidence: str


def clock(seconds: float) -> str:
    """Seconds as H:MM:SS."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _overlaps_any(span: Sequence[float], others: Sequence[Sequence[float]]) -> bool:
    return any(span[0] < other[0] + other[1] and other[0] < span[0] + span[1] for other in others)


def section(
    name: str,
    recording: Any,
    events: Any,
    threshold: float,
    truth: Sequence[Span] | None = None,
    n_recordings: int = 1,
) -> Section:
    """`recording` is like an OpenRecording, `events` is the detector's; None is no labels.

    The more recordings share the page, the less is drawn of each.
    """
    lanes: dict[str, Any] = {"found": [event[:2] for event in events]}
    if truth is not None:
        lanes["true"] = truth
    if events.flagged:
        lanes["flagged"] = [stretch[:2] for stretch in events.flagged]
    ranked = _rank_for_traces(events, truth)
    n_traces = min(max(_MOST_TRACES // n_recordings, 1), _MOST_TRACES_EACH)
    pictures = [
        _picture(recording, events.recording_duration, lanes, *row)
        for row in sorted(ranked[:n_traces])
    ]
    rows = sorted(ranked)
    parts = [
        strip(recording, events, threshold, lanes, 900 if n_recordings <= 100 else 300),
        _listing("Events", ["event", "confidence"], rows),
        _listing("Flagged stretches", ["fault"], events.flagged),
    ]
    if len(rows) > n_traces:
        note = f"Traces of {n_traces} of {len(rows)} events: those missed or most confident."
        parts.append(tag("p", note, class_="note"))
    cells = [
        clock(events.recording_duration),
        str(len(events)),
        "no labels" if truth is None else str(len(truth)),
        clock(flagged_seconds(events.flagged)),
    ]
    return Section(name, cells, "".join(parts), pictures)


def _rank_for_traces(events: Any, truth: Sequence[Span] | None) -> list[_Row]:
    """The missed events, and then the found ones from the most confident down."""
    missed = [
        _Row(onset, duration, "true, not found", "")
        for onset, duration in truth or ()
        if not _overlaps_any((onset, duration), events)
    ]
    found = []
    for onset, duration, confidence in sorted(events, key=lambda event: -event[2]):
        is_false = truth is not None and not _overlaps_any((onset, duration), truth)
        kind = "found, outside true events" if is_false else "found"
        found.append(_Row(onset, duration, kind, f"{confidence:.2f}"))
    return missed + found


def flagged_seconds(flagged: Sequence[Sequence[Any]]) -> float:
    """The time that the stretches cover, counting overlaps once."""
    total, reached = 0.0, 0.0
    for onset, duration, *_ in sorted(map(tuple, flagged)):
        total += max(onset + duration - max(onset, reached), 0)
        reached = max(reached, onset + duration)
    return total


def _listing(title: str, headings: list[str], rows: Sequence[Sequence[Any]]) -> Markup:
    if not rows:
        return Markup()
    cells = [
        [clock(onset), f"{onset:.1f}", f"{duration:.1f}", *rest]
        for onset, duration, *rest in rows[:_MOST_ROWS]
    ]
    count = f"the first {_MOST_ROWS} of {len(rows)}" if len(rows) > _MOST_ROWS else len(rows)
    listed = table(["at", "onset (s)", "duration (s)", *headings], cells)
    return tag("details", tag("summary", f"{title} ({count})"), listed)


def _picture(
    recording: Any,
    total: float,
    lanes: dict[str, Any],
    onset: float,
    duration: float,
    kind: str,
    confidence: str,
) -> Markup:
    """The traces around an event's onset, in a recording of `total` seconds."""
    start = max(min(onset - _BEFORE, total - _SHOWN), 0)
    picture, spacing = traces(recording, (start, min(_SHOWN, total)), lanes)
    title = f"{clock(onset)}, for {duration:.0f} s: {kind}"
    if confidence:
        title += f", confidence {confidence}"
    unit = "\N{MICRO SIGN}V" if recording.unit else "units"
    note = f"Rows are {spacing:g} {unit} apart, positive up."
    if len(recording.ch_names) > MOST_CHANNELS:
        note += f" The first {MOST_CHANNELS} of {len(recording.ch_names)} channels."
    return tag("figure", tag("h3", title), picture, tag("figcaption", note), class_="traces")


def render(
    sections: Sequence[Section],
    facts: Mapping[str, str],
    command: str = "",
    problems: Sequence[str] = (),
) -> str:
    """`problems` stand out at the top: files that failed."""
    repeat = {"Command": tag("code", command), "Version": f"sklearn-tfeeg {__version__}"}
    body = [
        *(tag("p", problem, class_="caveat") for problem in problems),
        *findings(sections, facts),
        tag("h2", "To repeat this"),
        table([], repeat.items(), "facts"),
    ]
    return as_page("Found events", body)


def findings(sections: Sequence[Section], facts: Mapping[str, str]) -> list[Markup]:
    """The facts, an overview of the recordings, and then each one's section."""
    overview = [
        [tag("a", each.name, href=f"#recording-{number}"), *each.cells]
        for number, each in enumerate(sections)
    ]
    body = [
        table([], facts.items(), "facts"),
        table(["recording", "length", "found", "true", "flagged"], overview, "numbers files"),
        tag("p", _READING, class_="note"),
    ]
    room = _MOST_TRACES
    for number, each in enumerate(sections):
        shown = each.traces[:room]
        room -= len(shown)
        parts = [Markup(part) for part in (each.html, *shown)]
        if len(shown) < len(each.traces):
            note = "The page has no room for more traces. Report on fewer files to see them."
            parts.append(tag("p", note, class_="note"))
        body.append(tag("section", tag("h2", each.name), *parts, id=f"recording-{number}"))
    return body
