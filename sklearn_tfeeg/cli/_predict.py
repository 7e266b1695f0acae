"""``tfeeg predict``."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
from sklearn.pipeline import Pipeline

from ..classifier import TFClassifier
from ..detection._quality import FAULTS, channel_faults
from ..io import load_model
from ..io._cutting import Cut, Cutter
from ..io._find import Found
from ..io._model_epochs import ModelEpochs
from ..io._montage import open_for_model
from ..io._plan import find_files
from ..io._source import Request
from ..io.labels._choice import events_for_each, find_events
from . import _options
from ._batch import Batch, Job, without_continuations
from ._batch_tables import TableWriter, as_cell, table_output
from ._receipts import checksum
from ._workers import Advance

_MISSING = FAULTS.index("missing")
_STEPS_PER_FILE = 100  # of the progress bar


class _Cutting(NamedTuple):
    request: Request
    overlap: float
    align: str
    classes: dict[str, str] | None
    events: Any = None
    folder_label: str | None = None


@click.command(epilog="Example: tfeeg predict model.tfeeg new.edf -o epochs.csv")
@click.argument("model_file", metavar="MODEL", type=click.Path(exists=True, dir_okay=False))
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@table_output
@click.option(
    "--overlap", type=float, default=0, metavar="SECONDS", help="That neighbouring epochs share."
)
@click.option(
    "--align",
    type=click.Choice(["auto", "grid", "events"]),
    default="auto",
    help="Cut from the recording's start, or at its events. [default: events with --events, "
    "--labels, or a model that was trained with --offset or on cues]",
)
@click.option(
    "--events",
    multiple=True,
    callback=_options._events,
    metavar="TSV",
    help="A BIDS table for each recording, or 'annotations'. [default: whatever is found]",
)
@click.option(
    "--labels",
    multiple=True,
    callback=_options._labels,
    metavar="A,B",
    help="The events to cut at. [default: all]",
)
@_options.model_channels
@click.option("--eeg-only", is_flag=True, help="Without names, do not count ECG, EOG and EMG.")
@_options.formats
@_options.batch
def predict(
    model_file: str,
    files: tuple[str, ...],
    output: str | None,
    overlap: float,
    align: str,
    events: Any,
    labels: dict[str, str] | None,
    n_jobs: int | None,
    scheduler: str | None,
    skip_finished: bool,
    **how: Any,
) -> None:
    """Apply a model from `tfeeg train`, and write a row of CSV for each epoch.

    FILE is a recording or a folder of them, of any length. Its channels, rate and unit are
    fitted to the model's. The columns are the file, the onset in seconds, the class with its
    probabilities or the value, and the quality: good, flat, clipped or missing.
    """
    model, batch = _load(model_file), Batch(n_jobs, scheduler, skip_finished)
    if align == "auto":
        is_cued = model.info_.offset is not None and events is not False
        align = "events" if is_cued or events or labels else "grid"
    if align == "grid" and (events or labels):
        raise click.UsageError("--events and --labels say where to cut. Leave out --align grid.")
    cutting = _Cutting(Request(**how).checked(), overlap, align, labels)
    found, tables = find_files(batch.existing(files), events)
    found = without_continuations(found)
    model_checksum = checksum(model_file)
    event_sources = events_for_each(events, [entry.file for entry in found])
    jobs = []
    for entry, event_source in zip(found, event_sources, strict=True):
        event_tables = []
        if isinstance(event_source, Path):
            event_source = event_source.absolute()  # a cluster's workers run in other folders
            event_tables.append(event_source)
        own_cutting = cutting._replace(events=event_source, folder_label=entry.folder_label)
        work = partial(_rows, model, own_cutting, as_cell(str(entry.file)))
        settings = (model_checksum, own_cutting)
        jobs.append(Job(entry.file, work, settings, _STEPS_PER_FILE, event_tables))
    first_columns = ["file", "onset", "event"] if align == "events" else ["file", "onset"]
    header = [*first_columns, *_columns(model), "quality"]
    writer = TableWriter(batch, jobs, header, ending="_epochs.csv", unit="Progress")
    writer.write(output, other_inputs=[model_file, *tables])
    batch.finish()


def _load(file: str) -> Any:
    model = load_model(file)
    if model.info_.kind == "detector":
        raise ValueError(
            f"{file} is a detector of events. Use tfeeg detect, or train a model without --detect."
        )
    if model.info_.kind == "transformer" or model.info_.n_times is None:
        raise ValueError(
            f"{file} does not lead from signals to a class or a value. Use it in Python."
        )
    return model


def _columns(model: Any) -> list[str]:
    if model.info_.kind == "regressor":
        return ["value"]
    labels = model.info_.labels if hasattr(model, "predict_proba") else ()
    return ["class", *(f"probability_{label}" for label in labels)]


def _rows(
    model: Any, cutting: _Cutting, name: str, file: Path, advance: Advance
) -> Iterator[list[Any]]:
    info = model.info_
    recording = open_for_model(file, cutting.request, info.ch_names)
    epochs = ModelEpochs(recording, info)
    cut = _cut(epochs, cutting, info.offset)
    places = zip(cut.times / recording.sfreq, cut.labels, strict=True)
    # Faults are judged against the usual size only if both are known to be in one unit.
    usual = info.usual_range / 2 if info.usual_range and info.unit and recording.unit else None
    blank = [""] * len(_columns(model))
    for recorded, fitted in epochs.blocks(cut):
        faults = channel_faults(recorded, recording.sfreq, usual).max(axis=1)
        answers = _answers(model, fitted[faults != _MISSING])
        for fault in faults:
            onset, event = next(places)
            where = [name, float(onset), *[as_cell(event)] * (cutting.align == "events")]
            yield [*where, *(blank if fault == _MISSING else next(answers)), FAULTS[fault]]
        advance(_STEPS_PER_FILE * len(faults) / len(cut.times))


def _cut(epochs: ModelEpochs, cutting: _Cutting, offset: float | None) -> Cut:
    recording, events = epochs.recording, []
    if cutting.align == "events":
        found = Found(recording.file, folder_label=cutting.folder_label)
        wanted = cutting.classes or {}
        labelling = find_events(found, recording, cutting.events, cutting.request, wanted)
        events = [
            e for e in (labelling.events if labelling else ()) if e.label in wanted or not wanted
        ]
        if not events and not recording.source.holds_epochs:
            raise ValueError(
                "it has no events to cut at. See --events and --labels, or use --align grid."
            )
    align, offset = ("events", offset) if events else ("grid", None)
    window = Cutter(recording.sfreq, epochs.duration, cutting.overlap, offset, align)
    cut = window.cut(recording, events, cutting.classes if events else None)
    if not len(cut.times):
        raise ValueError(f"it is too short for the model's epochs of {epochs.duration:g} s.")
    return cut


def _answers(model: Any, epochs: np.ndarray) -> Iterator[list[Any]]:
    if not len(epochs):
        return
    if model.info_.kind == "regressor":
        yield from ([value] for value in np.ravel(model.predict(epochs)).tolist())
        return
    last = model
    if isinstance(model, Pipeline) and len(model) > 1:  # the features, once for both answers
        epochs, last = model[:-1].transform(epochs), model[-1]
    has_chances = hasattr(last, "predict_proba")
    chances = last.predict_proba(epochs) if has_chances else np.empty((len(epochs), 0))
    is_likeliest = isinstance(last, TFClassifier)  # which holds its features inside
    labels = last.classes_[chances.argmax(axis=1)] if is_likeliest else last.predict(epochs)
    for label, row in zip(labels.tolist(), chances.tolist(), strict=True):
        yield [as_cell(str(label)), *row]
