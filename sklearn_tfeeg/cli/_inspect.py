"""``tfeeg inspect``."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import click

from ..io._source import some
from ..io._survey import Facts, is_model_file, survey, survey_model
from . import _options
from ._help import Command


@click.command(cls=Command, examples=["tfeeg inspect recordings/ --duration 4"])
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Write one JSON object instead of text.")
@_options.reading
def inspect(files: tuple[str, ...], as_json: bool, **read_options: Any) -> None:
    """Show how recordings are understood, before any computing.

    For each FILE, or each in a folder: its rate, channels, breaks, labels and group. Then the
    epochs that these options would give. For a model file: the signals that it takes, and its
    classes. The exit status is 1 if a file cannot be read.
    """
    models = [file for file in files if is_model_file(file)]
    recordings = [file for file in files if file not in models]
    surveyed: Facts = {"files": [], "epochs": None, "warnings": []}
    if recordings:
        surveyed = survey(recordings, **read_options)
    surveyed["models"] = [survey_model(file) for file in models]
    errors = [facts["error"] for facts in surveyed["models"] + surveyed["files"] if facts["error"]]
    if as_json:
        click.echo(json.dumps(surveyed))
    else:
        for facts in surveyed["models"]:
            _show(facts["file"], _model_rows(facts))
        for facts in surveyed["files"]:
            _show(facts["file"], _file_rows(facts))
        if recordings:
            _show("Epochs", _epoch_rows(surveyed["epochs"], errors))
        for message in surveyed["warnings"]:
            click.echo(f"Warning: {_printable(message)}", err=True)
    if errors:
        raise click.exceptions.Exit(1)


def _printable(text: str) -> str:
    """A file's names must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _show(title: str, rows: Iterator[tuple[str, str]]) -> None:
    """Print each row's name with its text wrapped beside it."""
    click.echo(_printable(title))
    for name, text in rows:
        lines = textwrap.wrap(_printable(text), 86, break_long_words=False, break_on_hyphens=False)
        margin = f"  {name:<10}"
        click.echo(margin + ("\n" + " " * len(margin)).join(lines))
    click.echo()


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} ({count})" for name, count in counts.items())


def _file_rows(facts: Facts) -> Iterator[tuple[str, str]]:
    if "format" in facts:
        sfreq, n_samples = facts["sfreq"], facts["n_samples"]
        yield "format", facts["format"]
        yield "rate", f"{sfreq:g} Hz, from {facts['rate_origin']}" if sfreq else "unknown"
        length = f"{n_samples / sfreq:g} s" if sfreq else f"{n_samples} samples"
        stored = facts["n_stored_epochs"]
        yield "length", length + (f" in {stored} stored epoch(s)" if stored else "")
        names, unit = facts["channels"], facts["unit"] or "the file's own unit"
        yield "channels", f"{len(names)} in {unit}: {', '.join(names)}"
        by_reason: dict[str, list[str]] = {}
        for name, why in facts["left_out"].items():
            by_reason.setdefault(why, []).append(name)
        for why, names in by_reason.items():
            yield "left out", f"{', '.join(names)} ({why})"
        breaks = [f"at {gap['onset']:g} s for {gap['duration']:g} s" for gap in facts["breaks"]]
        if sfreq:
            yield "breaks", some(breaks) or "none"
        origin = facts["labels_origin"]
        listed = _counts(facts["labels"]) or "only background"
        yield "labels", f"{listed}, from {origin}" if origin else "none"
    if "groups" in facts:
        by = facts["grouped_by"]
        yield "group", "this recording" if by == "recording" else f"{some(facts['groups'])} ({by})"
    if facts["error"]:
        yield "error", facts["error"]


def _model_rows(facts: Facts) -> Iterator[tuple[str, str]]:
    if facts["error"]:
        yield "error", facts["error"]
        return
    yield "model", facts["kind"] + (f", made by {facts['recipe']}" if facts["recipe"] else "")
    yield "rate", f"{facts['sfreq']:g} Hz" if facts["sfreq"] else "unknown"
    if facts["ch_names"]:
        names, unit = facts["ch_names"], facts["unit"] or "an unknown unit"
        yield "channels", f"{len(names)} in {unit}: {', '.join(names)}"
    if facts["duration"]:
        cut = "" if facts["offset"] is None else f", from {facts['offset']:g} s after each event"
        yield "epochs", f"{facts['duration']:g} s{cut}"
    for name in ("baseline", "reference"):
        if facts[name]:
            yield name, str(facts[name])
    if facts["labels"]:
        yield "classes", ", ".join(map(str, facts["labels"]))
    yield "saved by", ", ".join(f"{name} {number}" for name, number in facts["versions"].items())


def _epoch_rows(facts: Facts, errors: list[str]) -> Iterator[tuple[str, str]]:
    if facts["error"]:
        yield "none", "See the error above." if facts["error"] in errors else facts["error"]
        return
    n_epochs, n_channels, n_times = facts["shape"]
    yield "shape", f"{n_epochs} of {n_channels} channel(s) and {n_times / facts['sfreq']:g} s"
    yield "classes", _counts(facts["classes"]) or "none"
    yield "groups", f"{len(facts['groups'])}, by {facts['grouped_by']}"
