"""The seizures of the CHB-MIT database: a summary for each patient, and WFDB annotations."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._files import MIB, read_at_most, reading, shared_by_recordings
from .._source import Annotation, option, some, warn
from ..formats.text._text import read_lines

_LABEL = "seizure"
_TIME = re.compile(r"seizure ?\d* (start|end)( time)?")
_SECONDS = re.compile(r"(\d+(?:\.\d+)?) ?(seconds?|secs?|s)?")
_BEGINS, _ENDS, _SKIP, _TEXT = 32, 33, 59, 63  # WFDB's codes


def is_summary(file: Path) -> bool:
    return file.name.lower().endswith("-summary.txt")


@shared_by_recordings
def seizures_in_summary(summary: Path) -> dict[str, list[Annotation]]:
    """The seizures of each recording, by its name in lower case without the suffix."""
    with reading(summary):
        return _parse(read_lines(summary, "latin-1"))


def summary_of(recording: Path, summaries: Sequence[Path]) -> Path | None:
    """The summary that lists a recording, or else the one of its patient."""
    own = [summary for summary in summaries if _is_of_patient(recording.name, summary)]
    for summary in dict.fromkeys([*own, *summaries]):
        if recording.stem.lower() in seizures_in_summary(summary):
            return summary
    return own[0] if own and recording.name.lower().startswith("chb") else None


def _is_of_patient(name: str, summary: Path) -> bool:
    patient = re.escape(summary.name.lower().removesuffix("-summary.txt"))
    return re.match(rf"{patient}[a-z]?_", name.lower()) is not None


@shared_by_recordings
def parse_if_summary(file: Path, encoding: str | None) -> dict[str, list[Annotation]] | None:
    """The seizures of each recording, if the text is a summary, whatever the file's name."""
    lines = read_lines(file, encoding)
    if any(line.lower().startswith("number of seizures in file") for line in lines):
        return _parse(lines)
    return None


def seizures_of(
    file: Path, seizures: dict[str, list[Annotation]], recording: str | None
) -> list[Annotation]:
    """One recording's share of the `seizures` that the summary `file` lists."""
    if recording is None:
        raise ValueError(f"it covers several recordings. Name one of {some(list(seizures))}")
    stem = Path(recording).stem.lower()
    if stem in seizures:
        return list(seizures[stem])
    if not (seizures and _is_of_patient(recording, file)):
        raise ValueError(
            f"it does not list {recording}, but {some(list(seizures)) or 'no file'}. Give the "
            f"recording its name in the summary, or another table in {option('events')}"
        )
    # Patient 24's summary lists only the recordings that hold seizures.
    warn(file, f"it does not list {recording}, which therefore counts as background.")
    return []


def _parse(lines: list[str]) -> dict[str, list[Annotation]]:
    times: dict[str, list[float]] = {}
    counts, name = {}, None
    for number, line in enumerate(lines, 1):
        key, _, value = (part.strip() for part in " ".join(line.lower().split()).partition(":"))
        edge = _TIME.fullmatch(key)
        if key == "file name":
            name = Path(value).stem
            times[name] = []
        elif name and key.startswith("number of seizures") and value.isdecimal():
            counts[name] = int(value)
        elif name and edge:
            seconds = _SECONDS.fullmatch(value)
            if not seconds or (edge[1] == "end") != len(times[name]) % 2:
                raise ValueError(f"line {number} is not the next start or end, in seconds")
            times[name].append(float(seconds[1]))
    for name, edges in times.items():
        if name in counts and len(edges) != 2 * counts[name]:
            raise ValueError(f"it counts {counts[name]} seizure(s) in {name}, but lists otherwise")
    return {name: _paired(edges) for name, edges in times.items()}


def _paired(edges: list[float]) -> list[Annotation]:
    """Make seizures of times that start and end them in turn."""
    pairs = list(zip(edges[::2], edges[1::2], strict=False))
    if len(edges) % 2 or any(stop < start for start, stop in pairs):
        raise ValueError("a seizure has no end, or ends before it starts")
    return [Annotation(start, stop - start, _LABEL) for start, stop in pairs]


def read_wfdb(file: Path, sfreq: float | None) -> list[Annotation]:
    """Each 16-bit word is a code of 6 bits over the samples since the last annotation."""
    with file.open("rb") as stream:
        content = read_at_most(stream, MIB)
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    if not words or words[-1]:
        raise ValueError("it is cut short, or is not a WFDB annotation file")
    at, sample, edges = 0, 0, list[int]()
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code == _SKIP:
            high, low = content[2 * at : 2 * at + 2], content[2 * at + 2 : 2 * at + 4]
            sample += int.from_bytes(low + high, "little", signed=True)
            at += 2
        elif code == _TEXT:
            rate = re.match(rb"## time resolution: ([\d.]+)", content[2 * at :][:value])
            if rate:
                sfreq = float(rate[1])
            at += (value + 1) // 2
        elif code < _SKIP:
            sample += value
            if code == (_ENDS if len(edges) % 2 else _BEGINS):
                edges.append(sample)
            elif code in (_BEGINS, _ENDS):
                raise ValueError("its seizures do not start and end in turn")
    if at >= len(words):
        raise ValueError("it is cut short")
    if not sfreq:
        raise ValueError(f"it does not state its sampling rate. Set {option('sfreq')}")
    return _paired([edge / sfreq for edge in edges])
