"""``tfeeg predict``."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
from sklearn.pipeline import Pipeline

from .._core.extras import require
from ..classifier import TFClassifier
from ..classifier._stack import StackedClassifier
from ..evaluation._groups import call_with_groups, is_relative, uses_context
from ..io import load_model
from ..io._cutting import Cut, Cutter
from ..io._epochs import gather
from ..io._files import PathLike
from ..io._find import Found
from ..io._groups import Grouping, find_groups, find_places, people_in_several
from ..io._model_epochs import ModelEpochs
from ..io._montage import open_for_model
from ..io._plan import find_files
from ..io._recording_files import recording_files
from ..io._source import Request, some, warn
from ..io.labels._choice import events_for_each, find_events
from ..io.models._facts import unrecorded_offset
from ..plotting import plot_predictions
from ..plotting._canvas import as_written
from ..plotting._predictions import in_drawing_order
from . import _options
from ._batch import Batch, Job, is_folder, output_names, without_continuations
from ._batch_tables import TableWriter, as_cell, table_output
from ._guard import check_outputs
from ._help import Command
from ._output import binary_output
from ._quality import RecordingCheck
from ._receipts import checksum
from ._workers import Advance

_STEPS_PER_FILE = 100  # of the progress bar
_PICTURE_FORMATS = (".png", ".svg", ".pdf")


class _Cutting(NamedTuple):
    """How to read one recording and where to cut it."""

    request: Request
    overlap: float
    align: str
    classes: dict[str, str] | None
    events: Any = None
    folder_label: str | None = None
    fallback_label: str | None = None
    follows_subjects: bool = True  # whether the subjects that a file states are groups


class _Epoch(NamedTuple):
    """What is found of one epoch. With missing samples it has no answer."""

    onset: float
    event: str
    answer: Any  # a class or a value
    probabilities: list[float]
    quality: str
    bad_channels: str


class _Opened(NamedTuple):
    """A recording that is ready to be read epoch by epoch."""

    epochs: ModelEpochs
    cutter: Cutter
    cut: Cut
    check: RecordingCheck
    subjects: list[str] | None  # of its stretches


class _Group:
    """The recordings that a model sees together, by absolute path; mostly just one.

    Each is a job of its own. Jobs in one process share the answers; other workers repeat them.
    """

    def __init__(self, model: Any, cuttings: dict[Path, _Cutting]) -> None:
        self.model, self.cuttings = model, cuttings
        self._waiting: dict[Path, tuple[Iterator[_Epoch], float]] = {}

    def predict(self, file: Path, advance: Advance) -> tuple[Iterator[_Epoch], float]:
        """What is found of each epoch of one of its recordings, and their duration."""
        if not uses_context(self.model):
            opened = _open(self.model, file, self.cuttings[file])
            return _predict_in_blocks(self.model, opened, advance), opened.epochs.duration
        if file not in self._waiting:
            members = {member: self._open_for(member, file) for member in self.cuttings}
            predictions = _predict_together(self.model, list(members.values()))
            for (member, opened), own in zip(members.items(), predictions, strict=True):
                self._waiting[member] = iter(own), opened.epochs.duration
        return self._waiting.pop(file)

    def _open_for(self, member: Path, asked: Path) -> _Opened:
        try:
            return _open(self.model, member, self.cuttings[member])
        except (ValueError, OSError) as error:
            if member == asked:
                raise
            raise ValueError(f"it shares a group with {member}, which failed: {error}") from error


class _Picture(NamedTuple):
    """Where to draw a recording's predictions."""

    file: Path
    folder: Path | None  # of outputs, if it is one of several


@click.command(cls=Command, examples=["tfeeg predict model.tfeeg new.edf -o epochs.csv"])
@click.argument("model_file", metavar="MODEL", type=click.Path(exists=True, dir_okay=False))
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@table_output
@click.option(
    "--per-recording", is_flag=True, help="Write one row for each recording, not for each epoch."
)
@click.option(
    "--plot",
    type=click.Path(),
    help="Also draw the classes or values over time: a .png, .svg or .pdf file, or folder/ for "
    "a picture of each recording.",
)
@click.option(
    "--overlap",
    type=float,
    default=0,
    metavar="SECONDS",
    help="Let neighbouring epochs share this much.",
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
    help="Take events from a table, or from 'annotations'. [default: whatever is found]",
)
@click.option(
    "--labels",
    multiple=True,
    callback=_options.parse_labels,
    metavar="A,B",
    help="Cut at these events. [default: all]",
)
@click.option(
    "--groups",
    callback=_options.name_or_number,
    metavar="RULE",
    help="Say who each file is from, as in tfeeg train. A model with --relative compares the "
    "epochs of a person's files with each other. "
    "[default: each file, or each subject that it states]",
)
@_options.model_channels
@click.option(
    "--eeg-only",
    is_flag=True,
    help="Leave out ECG, EOG and EMG before channels are matched by order.",
)
@_options.formats
@_options.signals
@_options.notch
@_options.batch
def predict(
    model_file: str,
    files: tuple[str, ...],
    output: str | None,
    per_recording: bool,
    plot: str | None,
    overlap: float,
    align: str,
    events: Any,
    labels: dict[str, str] | None,
    groups: str | int | None,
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
    if groups is not None and not uses_context(model):
        raise click.UsageError("--groups is for a model with --relative or --neighbors.")
    batch = Batch(n_jobs, scheduler, skip_finished)
    if align == "auto":
        is_cued = model.info_.offset is not None and events is not False
        align = "events" if is_cued or events or labels else "grid"
    if align == "grid" and (events or labels):
        raise click.UsageError("--events and --labels say where to cut. Leave out --align grid.")
    read_options["reference"] = read_options["reference"] or model.info_.reference
    request = Request(**read_options).checked()
    cutting = _Cutting(request, overlap, align, labels, follows_subjects=groups is None)
    found, tables = find_files(batch.existing(files), events, groups)
    found = without_continuations(found)
    model_checksum = checksum(model_file)
    event_sources = events_for_each(events, [entry.file for entry in found])
    other_inputs: list[PathLike] = [model_file, *tables]
    if plot is not None and skip_finished:
        raise click.UsageError("--plot needs every recording's epochs. Leave out --skip-finished.")
    pictures = _plan_pictures(plot, found, output, other_inputs)
    cuttings = {}
    for entry, event_source in zip(found, event_sources, strict=True):
        if isinstance(event_source, Path):
            event_source = event_source.absolute()  # a cluster's workers run in other folders
        own_cutting = cutting._replace(
            events=event_source,
            folder_label=entry.folder_label,
            fallback_label=entry.fallback_label,
        )
        cuttings[entry.file.absolute()] = own_cutting
    file_groups = _plan_groups(model, groups, found, cuttings)
    parts = {} if groups is None else recording_files(cuttings)
    jobs = []
    for entry, group, picture in zip(found, file_groups, pictures, strict=True):
        work = partial(_rows, group, str(entry.file), per_recording, picture)
        settings = (model_checksum, *group.cuttings.values())
        inputs = [own.events for own in group.cuttings.values() if isinstance(own.events, Path)]
        inputs += [part for member in group.cuttings for part in parts.get(member, ())]
        jobs.append(Job(entry.file, work, settings, _STEPS_PER_FILE, inputs))
    answers = _prediction_columns(model)
    if per_recording:
        header, ending = ["file", "n_epochs", *answers, "share_good"], "_recording.csv"
    else:
        first_columns = ["file", "onset", "event"] if align == "events" else ["file", "onset"]
        header, ending = [*first_columns, *answers, "quality", "bad_channels"], "_epochs.csv"
    writer = TableWriter(batch, jobs, header, ending=ending, bar_title="Progress")
    writer.write(output, other_inputs)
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


def _plan_groups(
    model: Any, rule: str | int | None, found: Sequence[Found], cuttings: dict[Path, _Cutting]
) -> list[_Group]:
    """Each recording's group. Only a relative model looks beyond a file."""
    if rule is None and is_relative(model) and (people := people_in_several(found)):
        warnings.warn(
            f"Several files seem to be of one person ({some(people)}), but each is compared only "
            "with itself. Say who each is from with --groups, or set it to 'recording'.",
            stacklevel=2,
        )
    if rule is None or not is_relative(model):
        rule = "recording"
    names = list(map(str, find_groups(rule, found, (), ()).names))
    groups = {name: _Group(model, {}) for name in names}
    for name, entry in zip(names, found, strict=True):
        file = entry.file.absolute()
        groups[name].cuttings[file] = cuttings[file]
    return [groups[name] for name in names]


def _plan_pictures(
    plot: str | None, found: Sequence[Found], output: str | None, other_inputs: Sequence[PathLike]
) -> Sequence[_Picture | None]:
    """Each recording's picture, once it is sure that they harm no other file."""
    if plot is None:
        return [None] * len(found)
    require("matplotlib.figure", "plot", "--plot")
    target = Path(plot).absolute()  # a cluster's workers run in other folders
    if is_folder(plot):
        names = output_names(found, "_predictions.png")
        pictures = [_Picture(target / name, target) for name in names]
    elif len(found) > 1:
        raise click.UsageError("For several recordings --plot takes a folder, such as pictures/.")
    elif target.suffix.lower() not in _PICTURE_FORMATS:
        raise click.UsageError("--plot takes a .png, .svg or .pdf file, or a folder/.")
    else:
        pictures = [_Picture(target, None)]
    table = None if output is None or is_folder(output) else output
    outputs = [table, *(picture.file for picture in pictures)]
    check_outputs(outputs, [entry.file for entry in found], other_inputs)
    return pictures


def _rows(
    group: _Group,
    name: str,
    per_recording: bool,
    picture: _Picture | None,
    file: Path,
    advance: Advance,
) -> Iterator[list[Any]]:
    """Yield the rows of one recording, which the user spelt `name`, and draw its picture."""
    model, cutting = group.model, group.cuttings[file]
    epochs, duration = group.predict(file, advance)
    no_prediction = [""] * len(_prediction_columns(model))
    answered, qualities = [], Counter[str]()
    for epoch in epochs:
        qualities[epoch.quality] += 1
        if epoch.answer is not None and (per_recording or picture):
            answered.append(epoch)
        if not per_recording:
            event = [as_cell(epoch.event)] if cutting.align == "events" else []
            cells = _cells(model, epoch.answer, epoch.probabilities) or no_prediction
            verdict = [epoch.quality, as_cell(epoch.bad_channels)]
            yield [as_cell(name), epoch.onset, *event, *cells, *verdict]
    if per_recording:
        cells = _cells(model, *_pooled(model, answered)) if answered else no_prediction
        yield [as_cell(name), len(answered), *cells, qualities["good"] / qualities.total()]
    if picture is not None:
        _draw(model, answered, duration, file.name, picture)


def _cells(model: Any, answer: Any, probabilities: list[float]) -> list[Any]:
    """Those under `_prediction_columns`; none without an answer."""
    if answer is None:
        return []
    return [answer] if model.info_.kind == "regressor" else [as_cell(answer), *probabilities]


def _pooled(model: Any, epochs: Sequence[_Epoch]) -> tuple[Any, list[float]]:
    """The mean value; the class of the highest mean probability; or the commonest class."""
    answers = [epoch.answer for epoch in epochs]
    if model.info_.kind == "regressor":
        return float(np.mean(answers)), []
    if not epochs[0].probabilities:
        return max(sorted(set(answers)), key=answers.count), []
    means = np.mean([epoch.probabilities for epoch in epochs], axis=0)
    return str(model.classes_[means.argmax()]), means.tolist()


def _draw(
    model: Any, epochs: Sequence[_Epoch], duration: float, title: str, picture: _Picture
) -> None:
    classes, height = None, 3.2
    if model.info_.kind != "regressor":
        classes = in_drawing_order([str(name) for name in model.classes_])
        height = 1.6 + 0.35 * len(classes)
    figures = require("matplotlib.figure", "plot", "--plot")
    figure = figures.Figure((9, height), layout="constrained")
    ax = figure.subplots()
    answers, onsets = [epoch.answer for epoch in epochs], [epoch.onset for epoch in epochs]
    plot_predictions(answers, onsets, duration, classes=classes, ax=ax)
    ax.set_title(as_written(title))
    with binary_output(picture.file, picture.folder) as stream:
        figure.savefig(stream, format=picture.file.suffix[1:].lower(), dpi=120)


def _open(model: Any, file: Path, cutting: _Cutting) -> _Opened:
    recording = open_for_model(file, cutting.request, model.info_.ch_names)
    epochs = ModelEpochs(recording, model.info_)
    cutter, cut = _cut(epochs, cutting, model.info_.offset)
    offset = unrecorded_offset(model)
    if offset is not None and not recording.source.holds_epochs:
        warn(
            file,
            f"the model was fitted on epochs that start {offset:g} s from their events, but these "
            f"are not cut so. Give save_model offset={offset:g}, and any baseline of training.",
        )
    subjects = recording.source.subjects if cutting.follows_subjects else None
    return _Opened(epochs, cutter, cut, RecordingCheck(model, recording), subjects)


def _predict_in_blocks(model: Any, opened: _Opened, advance: Advance) -> Iterator[_Epoch]:
    """For a model that judges each epoch by itself."""
    onsets_and_events = _onsets_and_events(opened)
    for block in opened.epochs.blocks(opened.cut):
        verdicts, whole_epochs = opened.check.judge(block)
        with opened.check.silenced():
            answers = iter(_answers(model, whole_epochs, None))
        yield from _as_epochs(verdicts, onsets_and_events, answers)
        advance(_STEPS_PER_FILE * len(verdicts) / len(opened.cut.times))
    opened.check.warn()


def _predict_together(model: Any, members: Sequence[_Opened]) -> list[list[_Epoch]]:
    """For a model with context: each recording's epochs, from one call. Many wait on disk."""
    verdicts: list[list[tuple[str, str]]] = [[] for _ in members]

    def samples() -> Iterator[np.ndarray]:
        for opened, own_verdicts in zip(members, verdicts, strict=True):
            for block in opened.epochs.blocks(opened.cut):
                block_verdicts, whole_epochs = opened.check.judge(block)
                own_verdicts.extend(block_verdicts)
                yield whole_epochs

    groups, first = _groups_of_epochs(members), members[0]
    shape = (len(groups), len(first.epochs.recording.ch_names), first.epochs.n_times)
    whole_epochs = gather(samples(), shape)
    is_whole = np.array([quality != "missing" for own in verdicts for quality, _ in own])
    with first.check.silenced():
        answers = iter(_answers(model, whole_epochs, groups[is_whole]))
    predictions = []
    for opened, own_verdicts in zip(members, verdicts, strict=True):
        predictions.append(list(_as_epochs(own_verdicts, _onsets_and_events(opened), answers)))
        opened.check.warn()
    return predictions


def _groups_of_epochs(members: Sequence[_Opened]) -> np.ndarray:
    """As `read_epochs` gives them. All are one person's, unless a file states its subjects."""
    found = [Found(one.epochs.recording.file) for one in members]
    names = [one.subjects or str(found[0].file) for one in members]
    places = [find_places(one.epochs.recording, one.cut, one.cutter) for one in members]
    stretches = [one.cut.stretches for one in members]
    groups, _ = Grouping(names, "subject").codes(found, stretches, np.concatenate(places))
    return groups


def _onsets_and_events(opened: _Opened) -> Iterator[tuple[float, str]]:
    onsets = opened.cut.times / opened.epochs.recording.sfreq
    return zip(onsets.tolist(), opened.cut.labels, strict=True)


def _as_epochs(
    verdicts: Sequence[tuple[str, str]],
    onsets_and_events: Iterator[tuple[float, str]],
    answers: Iterator[tuple[Any, list[float]]],
) -> Iterator[_Epoch]:
    """For each quality and its bad channels, take the next onset, and the next answer if due."""
    for quality, bad_channels in verdicts:
        onset, event = next(onsets_and_events)
        answer, probabilities = (None, []) if quality == "missing" else next(answers)
        yield _Epoch(onset, event, answer, probabilities, quality, bad_channels)


def _cut(epochs: ModelEpochs, cutting: _Cutting, offset: float | None) -> tuple[Cutter, Cut]:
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
    return cutter, cut


def _events_to_cut_at(recording: Any, cutting: _Cutting) -> list[Any]:
    """Only a file that is already cut into epochs may have none."""
    found = Found(recording.file, cutting.folder_label, fallback_label=cutting.fallback_label)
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


def _answers(model: Any, epochs: np.ndarray, groups: Any) -> list[tuple[Any, list[float]]]:
    """For each epoch, its class and the probabilities if there are any; or its value."""
    if not len(epochs):
        return []

    def call(step: Any, method: str, X: Any) -> Any:
        if groups is None:
            return getattr(step, method)(X)
        return call_with_groups(step, method, groups, X)

    if model.info_.kind == "regressor":
        return [(value, []) for value in np.ravel(call(model, "predict", epochs)).tolist()]
    classifier, X = model, epochs
    if isinstance(model, Pipeline) and len(model) > 1:  # so that features are computed once
        classifier, X = model[-1], call(model[:-1], "transform", epochs)
    if hasattr(classifier, "predict_proba"):
        probabilities = call(classifier, "predict_proba", X)
    else:
        probabilities = np.empty((len(epochs), 0))
    if isinstance(classifier, TFClassifier | StackedClassifier):  # `predict` would do it all again
        classes = classifier.classes_[probabilities.argmax(axis=1)]
    else:
        classes = call(classifier, "predict", X)
    return list(zip(map(str, classes.tolist()), probabilities.tolist(), strict=True))
