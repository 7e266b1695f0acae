"""``tfeeg detect``."""

import json
import os
import warnings
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from .._core.units import SignalWarning
from ..detection._recordings import find_annotations
from ..io._find import Found
from ..io._montage import open_for_model
from ..io._plan import find_files
from ..io._recording import OpenRecording, open_recording
from ..io._source import Request
from ..io._writing import writing
from ..io.labels._annotations import counts_as
from ..io.labels._szcore import ENDING, write_events
from . import _options
from ._batch import Batch, Job, fingerprints, is_folder, output_names, without_continuations
from ._batch_tables import as_cell
from ._guard import NotOursError, check_outputs, check_replaceable, is_file_output
from ._help import Command
from ._output import text_output
from ._receipts import Receipt, checksum
from ._report import open_report, typed_command
from ._report._detections import Section, clock, flagged_seconds, render, section
from ._workers import Advance, rewording

_MOST_LINES = 20


@dataclass
class _Outputs:
    """Where one recording's results go. A single file of events has no `folder` or `flagged`."""

    events: Path
    flagged: Path | None = None
    folder: Path | None = None


@dataclass
class _Findings:
    """What the summary and the report say of one recording. Its receipt keeps a copy."""

    n_events: int
    seconds: float
    flagged_seconds: float
    flag_reasons: list[str]
    section: Section | None


@click.command(
    cls=Command, examples=["tfeeg detect model.tfeeg night/ -o found/ --report found.html"]
)
@click.argument("model", type=click.Path(dir_okay=False))
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--output",
    "-o",
    type=click.Path(),
    required=True,
    help="Write the tables to this folder, or one recording's to a .tsv file.",
)
@_options.report
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="P",
    help="Raise an alarm at this probability. [default: the model's]",
)
@_options.model_channels
@_options.formats
@_options.signals
@_options.notch
@_options.batch
def detect(
    model: str,
    files: tuple[str, ...],
    output: str,
    report: str | None,
    threshold: float | None,
    n_jobs: int | None,
    scheduler: str | None,
    skip_finished: bool,
    **read_options: Any,
) -> None:
    """Find events in recordings, with a model from `tfeeg train --detect`.

    FILE is a recording or a folder of them. NAME.edf or NAME_eeg.edf gives NAME_events.tsv in
    SzCORE's layout, and NAME_flagged.json if stretches of it are flat, clipped, noisy or missing.
    """
    batch = Batch(n_jobs, scheduler, skip_finished)
    request = Request(**read_options).checked()
    detector = _load(model, threshold)
    request = request._replace(reference=request.reference or detector.info_.reference)
    found, _ = find_files(batch.existing(files))
    found = without_continuations(found)
    recordings = [entry.file for entry in found]
    outputs = _place_outputs(found, output)
    written = [file for own in outputs.values() for file in (own.events, own.flagged)]
    check_outputs([*written, report], recordings, [model])

    titles = _titles(recordings)
    n_drawn = len(recordings) if report else 0
    settings = (checksum(model), detector.threshold_, request)
    jobs = [
        Job(file, partial(_find, detector, request, titles[file], n_drawn), settings)
        for file in recordings
    ]
    made_from = fingerprints(jobs)
    # A recording's section of the report depends on these too.
    drawn_for = {file: [titles[file], n_drawn] if report else None for file in recordings}
    findings: dict[Path, _Findings] = {}
    if skip_finished:
        for file in recordings:
            kept = _read_finished(outputs[file], made_from[file], drawn_for[file])
            if kept is not None:
                findings[file] = kept
    n_skipped = len(findings)
    unfinished = [job for job in jobs if job.file not in findings]

    if not _is_one_file(output):
        with writing(output):
            Path(output).mkdir(parents=True, exist_ok=True)
    with open_report(report or None) as page, closing(batch.run(unfinished)) as results:
        for job, (events, drawn) in results:
            file = job.file
            try:
                findings[file] = _write(
                    outputs[file], events, drawn, made_from[file], drawn_for[file]
                )
            except (OSError, NotOursError) as error:
                batch.fail(file, error)
        batch.warn_of_stale({file: own.events for file, own in outputs.items()})
        if not findings:
            batch.finish()  # it raises, so an older report stays
        findings = {file: findings[file] for file in recordings if file in findings}
        if page is not None:
            page.write(_page(findings, model, detector, [*batch.failed.values()]))

    lines = _recording_lines(findings, titles)
    lines += _closing_lines(findings, detector.label_, output, n_skipped)
    is_stdout_taken = any(name and not is_file_output(name) for name in (output, report))
    click.echo("\n".join(lines), err=is_stdout_taken)
    batch.finish()


def _load(model: str, threshold: float | None) -> Any:
    """The detector in a model file, with the user's threshold if there is one."""
    from ..detection import EventDetector
    from ..io import load_model

    detector = load_model(model)
    if not isinstance(detector, EventDetector):
        raise ValueError(
            f"{model} judges epochs, and finds no events. Use it with 'tfeeg predict', or train "
            "one with --detect LABEL."
        )
    if threshold is not None:
        detector.threshold_ = threshold
    return detector


def _is_one_file(output: str) -> bool:
    """Whether --output names a table or a stream, rather than a folder."""
    if is_folder(output):
        return False
    return output.lower().endswith(".tsv") or not is_file_output(output)


def _place_outputs(found: list[Found], output: str) -> dict[Path, _Outputs]:
    """Each recording's outputs."""
    if _is_one_file(output):
        if len(found) > 1:
            raise ValueError(
                f"{output} can hold the events of one recording, but there are {len(found)}. "
                "Give --output a folder."
            )
        return {found[0].file: _Outputs(Path(output))}
    folder = Path(output)
    if folder.is_file():
        raise ValueError(f"{output} is a file. Give --output a folder, or a name ending in .tsv.")
    outputs = {}
    for entry, name in zip(found, output_names(found, ENDING), strict=True):
        table = folder / name
        flagged = table.with_name(table.name.removesuffix(ENDING) + "_flagged.json")
        outputs[entry.file] = _Outputs(table, flagged, folder)
    return outputs


def _titles(files: list[Path]) -> dict[Path, str]:
    """Each file's path, less the folders that all share."""
    n_shared = len(os.path.commonprefix([file.parent.parts for file in files]))
    return {file: Path(*file.parts[n_shared:]).as_posix() for file in files}


def _open(file: Path, request: Request, detector: Any) -> OpenRecording:
    if detector.ch_names_ is None:  # it was fitted on arrays
        return open_recording(file, request)
    return open_for_model(file, request, detector.ch_names_)


def _find(
    detector: Any, request: Request, title: str, n_drawn: int, file: Path, advance: Advance
) -> tuple[Any, Section | None]:
    """The recording's events, and its part of a page of `n_drawn` recordings."""
    recording = _open(file, request, detector)
    seconds = recording.stretches[:, 2].sum() / recording.sfreq

    def name_the_file(warning: Warning | str) -> str:
        return f"{file}: {warning}" if isinstance(warning, SignalWarning) else str(warning)

    with rewording(name_the_file):
        events = detector._detect(recording, lambda done: advance(done / seconds))
    if not n_drawn:
        return events, None
    truth = _true_events(Found(file), recording, request, detector.label_)
    return events, section(title, recording, events, detector.threshold_, truth, n_drawn)


def _true_events(entry: Found, recording: Any, request: Request, label: str) -> Any:
    try:
        [labelling] = find_annotations([entry], [recording], request, label)
    except (ValueError, OSError) as error:
        warnings.warn(f"The report has no true events for {entry.file}. {error}", stacklevel=1)
        return None
    if labelling is None:
        return None
    true = [event[:2] for event in labelling.events if counts_as(event.label, label)]
    # A recorder's own notes do not say that nothing happened.
    return None if not true and labelling.origin == "annotations" else true


def _write(
    outputs: _Outputs, events: Any, drawn: Section | None, made_from: str, drawn_for: Any
) -> _Findings:
    """Write one recording's outputs; the table last, as its receipt marks them finished."""
    findings = _Findings(
        n_events=len(events),
        seconds=float(events.recording_duration),
        flagged_seconds=float(flagged_seconds(events.flagged)),
        flag_reasons=sorted({reason for *_, reason in events.flagged}),
        section=drawn,
    )
    if outputs.flagged is not None:
        _write_flagged(events.flagged, outputs.flagged, outputs.folder, made_from)
    kept = asdict(findings)
    if outputs.folder is None:  # pictures of a patient's EEG do not belong in the user's cache
        kept["section"] = drawn_for = None
    notes = {"made_from": made_from, "drawn_for": drawn_for, "findings": kept}
    with text_output(outputs.events, outputs.folder, **notes) as stream:
        write_events(stream, events, as_cell(events.label), events.recording_duration, events.start)
    return findings


def _write_flagged(stretches: Any, file: Path, folder: Path | None, made_from: str) -> None:
    """List the flagged stretches; without any, remove an earlier run's list."""
    if not stretches:
        check_replaceable(file)
        file.unlink(missing_ok=True)
        return
    rows = [
        {"onset": round(onset, 2), "duration": round(duration, 2), "reason": reason}
        for onset, duration, reason in stretches
    ]
    with text_output(file, folder, made_from=made_from) as stream:
        json.dump(rows, stream, indent=1)


def _read_finished(outputs: _Outputs, made_from: str, drawn_for: Any) -> _Findings | None:
    """An earlier run's findings, if all its outputs are there and this run would make the same."""
    receipt = Receipt(outputs.events, outputs.folder)
    entries = receipt.read()
    if "findings" not in entries or not receipt.is_finished(made_from):
        return None
    if drawn_for is not None and entries["drawn_for"] != drawn_for:
        return None
    findings = _Findings(**entries["findings"])
    if findings.flag_reasons and outputs.flagged is not None:
        is_listed = Receipt(outputs.flagged, outputs.folder).is_finished(made_from)
        if not is_listed:
            return None
    if findings.section is not None:
        findings.section = Section(*findings.section)  # JSON made a list of it
    return findings


def _page(findings: dict[Path, _Findings], model: str, detector: Any, errors: list[str]) -> str:
    sections = [own.section for own in findings.values() if own.section is not None]
    facts = {
        "Model": model,
        "Threshold": f"{detector.threshold_:.3g}",
        "Found": _total(findings, detector.label_),
    }
    return render(sections, facts, typed_command(), errors)


def _recording_lines(findings: dict[Path, _Findings], titles: dict[Path, str]) -> list[str]:
    """A line for each recording; of many, for the first with flagged stretches or events."""

    def rank(file: Path) -> tuple[bool, bool]:
        return not findings[file].flag_reasons, not findings[file].n_events

    shown = set(sorted(findings, key=rank)[:_MOST_LINES])
    lines = []
    for file, own in findings.items():
        if file not in shown:
            continue
        line = f"{titles[file]}: {own.n_events} event(s) in {clock(own.seconds)}"
        if own.flag_reasons:
            line += f"; {own.flagged_seconds:.0f} s flagged as {' or '.join(own.flag_reasons)}"
        lines.append(line)
    if len(findings) > len(shown):
        lines.append(f"... and {len(findings) - len(shown)} more")
    return lines


def _closing_lines(
    findings: dict[Path, _Findings], label: str, output: str, n_skipped: int
) -> list[str]:
    """The totals, and where the results are."""
    if _is_one_file(output):
        flagged_place = "Give --output a folder to have them listed."
        events_place = f"The table is {output}"
    else:
        flagged_place = "They are listed in NAME_flagged.json."
        events_place = f"The tables are in {output}"
    lines = []
    n_flagged = sum(bool(own.flag_reasons) for own in findings.values())
    if n_flagged:
        lines.append(
            f"{n_flagged} recording(s) have flagged stretches, which raise no alarm. "
            f"{flagged_place}"
        )
    lines.append(f"Found {_total(findings, label)}. {events_place}")
    if n_skipped:
        lines.append(f"Skipped {n_skipped} finished file(s), whose events are counted here.")
    return lines


def _total(findings: dict[Path, _Findings], label: str) -> str:
    n_events = sum(own.n_events for own in findings.values())
    seconds = sum(own.seconds for own in findings.values())
    return (
        f"{n_events} event(s) of {label} in {len(findings)} recording(s), {clock(seconds)} in all"
    )
