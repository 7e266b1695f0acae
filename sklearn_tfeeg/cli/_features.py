"""``tfeeg features``."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._core.recording import Recording, attach
from ..io._plan import EpochPlan, FileEpochs
from . import _options
from ._batch import Batch, Job
from ._batch_tables import TableWriter, as_cell, table_output
from ._help import Command
from ._recipes import build
from ._workers import Advance


@click.command(
    cls=Command,
    examples=["tfeeg features night.edf --duration 8 -o features.csv"],
    epilog="A recipe takes settings after a colon, as in spectrogram_texture:descriptor=glcm.",
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--recipe",
    default="tf_classifier",
    show_default=True,
    help="Use the features of this recipe; see tfeeg recipes.",
)
@table_output
@_options.reading
@_options.batch
@_options.memory
def features(
    files: tuple[str, ...],
    recipe: str,
    output: str | None,
    n_jobs: int | None,
    scheduler: str | None,
    skip_finished: bool,
    memory: str | None,
    **read_options: Any,
) -> None:
    """Write a recipe's features as CSV, a row for each epoch.

    FILE is a recording or a folder of them, of any length. The first columns are the file,
    the onset in seconds and the label.
    """
    batch = Batch(n_jobs, scheduler, skip_finished)
    plan = EpochPlan(batch.existing(files), on_bad_file=batch.fail, **read_options)
    recording = Recording(tuple(plan.ch_names), plan.sfreq)
    epochs_by_file = plan.by_file()
    step = _feature_step(recipe, plan.sfreq, batch.threads_per_file(len(epochs_by_file)), memory)
    step.fit(attach(np.zeros((1, *plan.shape[1:])), recording))  # it learns only shape and names
    labels = iter(_label_cells(plan))
    jobs = []
    for file, epochs in epochs_by_file.items():
        file_cell = as_cell(str(file))
        onsets = (epochs.times / plan.sfreq).tolist()
        first_cells = [(file_cell, onset, next(labels)) for onset in onsets]
        work = partial(_rows, step, recording, epochs, first_cells)
        jobs.append(Job(file, work, settings=(recipe, epochs, first_cells), size=len(onsets)))
    header = ["file", "onset", "label", *map(as_cell, step.get_feature_names_out())]
    writer = TableWriter(batch, jobs, header, ending="_features.csv", bar_title="Epochs")
    writer.write(output, other_inputs=plan.inputs)
    batch.finish()


def _feature_step(recipe: str, sfreq: float, n_jobs: int, memory: str | None) -> Any:
    """The recipe's first step, set to give only columns that describe an epoch."""
    if memory:
        memory = str(Path(memory).absolute())  # a cluster's workers run in other folders
    step = build(recipe, sfreq, n_jobs=n_jobs, memory=memory)["features"]
    parameters = step.get_params()
    if "transformer__experts" in parameters and parameters["transformer__experts"] is None:
        step.set_params(transformer__experts="bank")  # the other experts take samples
    return step


def _label_cells(plan: EpochPlan) -> list[str]:
    """Each epoch's label, or blanks if there are none."""
    if plan.target is None:
        return [""] * len(plan.files)
    names = [as_cell(name) for name in plan.target_names]
    return [names[code] for code in plan.target]


def _rows(
    step: Any,
    recording: Recording,
    epochs: FileEpochs,
    first_cells: list[tuple[str, float, str]],
    file: Path,
    advance: Advance,
) -> Iterator[list[Any]]:
    """Yield each epoch's row: its file, onset and label, then its features."""
    remaining = iter(first_cells)
    for block in epochs.blocks(file):
        for row in step.transform(attach(block, recording)):
            yield [*next(remaining), *row.tolist()]
        advance(len(block))
