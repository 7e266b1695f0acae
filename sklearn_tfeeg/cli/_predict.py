"""``tfeeg predict``."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
from sklearn.pipeline import Pipeline

from ..classifier import TFClassifier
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
from ._quality import RecordingCheck
from ._receipts import checksum
from ._workers import Advance

_STEPS_PER_FILE = 100  # of the progress bar


class _Cutting(NamedTuple):
    """How to read one recording and where to cut it."""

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
    callback=_options.parse_events,
    metavar="TSV",
    help="A BIDS table for each recording, or 'annotations'. [default: whatever is found]",
)
@click.option(
    "--labels",
    multiple=True,
    callback=_options.parse_labels,
    metavar="A,B",
    help="The events to cut at. [default: all]",
)
@_options.model_channels
@click.option("--eeg-only", is_flag=True, help="Without names, do not count ECG, EOG and EMG.")
@_options.formats
@_options.signals
@_options.notch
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
    **read_options: Any,
) -> None:
    """Apply a model from `tfeeg train`, and write a row of CSV for each epoch.

    FILE is a recording or a folder of them, of any length. Its channels, rate and unit are
    fitted to the model's. The columns are the file, the onset in seconds, the class with its
    probabilities or the value, the quality (good, unusual, noisy, flat, clipped or missing), and
    the bad channels.
    """
    model = _load(model_file)
    batch = Batch(n_jobs, scheduler, skip_finished)
    if align == "auto":
        is_cued = model.info_.offset is not None and events is not False
        align = "events" if is_cued or events or labels else "grid"
    if align == "grid" and (events or labels):
        raise click.UsageError("--events and --labels say where to cut. Leave out --align grid.")
    read_options["reference"] = read_options["reference"] or model.info_.reference
    cutting = _Cutting(Request(**read_options).checked(), overlap, align, labels)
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
    header = [*first_columns, *_prediction_columns(model), "quality", "bad_channels"]
    writer = TableWriter(batch, jobs, header, ending="_epochs.csv", bar_title="Progress")
    writer.write(output, other_inputs=[model_file, *tables])
    batch.finish()


def _load(file: str) -> Any:
    """The model in a file, if it gives a class or a value for each epoch."""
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


def _prediction_columns(model: Any) -> list[str]:
    if model.info_.kind == "regressor":
        return ["value"]
    labels = model.info_.labels if hasattr(model, "predict_proba") else ()
    return ["class", *(f"probability_{label}" for label in labels)]


def _rows(
    model: Any, cutting: _Cutting, file_cell: str, file: Path, advance: Advance
) -> Iterator[list[Any]]:
    """Yield the row of each epoch of one recording."""
    info = model.info_
    recording = open_for_model(file, cutting.request, info.ch_names)
    epochs = ModelEpochs(recording, info)
    cut = _cut(epochs, cutting, info.offset)
    onsets_and_events = zip(cut.times / recording.sfreq, cut.labels, strict=True)
    check = RecordingCheck(model, recording)
    no_prediction = [""] * len(_prediction_columns(model))
    for block in epochs.blocks(cut):
        verdicts, whole_epochs = check.judge(block)
        with check.silenced():
            predictions = iter(_prediction_cells(model, whole_epochs))
        for quality, bad_channels in verdicts:
            onset, event = next(onsets_and_events)
            row = [file_cell, float(onset)]
            if cutting.align == "events":
                row.append(as_cell(event))
            row += no_prediction if quality == "missing" else next(predictions)
            yield [*row, quality, as_cell(bad_channels)]
        advance(_STEPS_PER_FILE * len(verdicts) / len(cut.times))
    check.warn()


def _cut(epochs: ModelEpochs, cutting: _Cutting, offset: float | None) -> Cut:
    """Place the model's epochs at the recording's events, or on a grid."""
    recording = epochs.recording
    events = _events_to_cut_at(recording, cutting) if cutting.align == "events" else []
    if events:
        cutter = Cutter(recording.sfreq, epochs.duration, cutting.overlap, offset, "events")
        cut = cutter.cut(recording, events, cutting.classes)
    else:
        cutter = Cutter(recording.sfreq, epochs.duration, cutting.overlap, None, "grid")
        cut = cutter.cut(recording, [], None)
    if not len(cut.times):
        raise ValueError(f"it is too short for the model's epochs of {epochs.duration:g} s.")
    return cut


def _events_to_cut_at(recording: Any, cutting: _Cutting) -> list[Any]:
    """Only a file that is already cut into epochs may have none."""
    found = Found(recording.file, folder_label=cutting.folder_label)
    wanted = cutting.classes or {}
    labelling = find_events(found, recording, cutting.events, cutting.request, wanted)
    events = list(labelling.events) if labelling else []
    if wanted:
        events = [event for event in events if event.label in wanted]
    if not events and not recording.source.holds_epochs:
        raise ValueError(
            "it has no events to cut at. See --events and --labels, or use --align grid."
        )
    return events


def _prediction_cells(model: Any, epochs: np.ndarray) -> list[list[Any]]:
    """For each epoch, the cells under `_prediction_columns`."""
    if not len(epochs):
        return []
    if model.info_.kind == "regressor":
        return [[value] for value in np.ravel(model.predict(epochs)).tolist()]
    classifier, X = model, epochs
    if isinstance(model, Pipeline) and len(model) > 1:  # so that features are computed once
        classifier, X = model[-1], model[:-1].transform(epochs)
    if hasattr(classifier, "predict_proba"):
        probabilities = classifier.predict_proba(X)
    else:
        probabilities = np.empty((len(epochs), 0))
    if isinstance(classifier, TFClassifier):  # its `predict` would compute its features again
        classes = classifier.classes_[probabilities.argmax(axis=1)]
    else:
        classes = classifier.predict(X)
    pairs = zip(classes.tolist(), probabilities.tolist(), strict=True)
    return [[as_cell(str(name)), *row] for name, row in pairs]
