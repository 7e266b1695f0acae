"""``tfeeg features``."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._core.recording import Recording, attach
from ..classifier._table import ExpertTable
from ..io._plan import EpochPlan, FileEpochs
from . import _options
from ._batch import Batch, Job, batch_options
from ._batch_tables import as_cell, table_output, write_tables
from ._output import check_not_input
from ._recipes import SPELLING, build
from ._workers import Advance


@click.command(
    epilog=f"Example: tfeeg features night.edf --duration 8 -o features.csv\n\n{SPELLING}"
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--recipe", default="tf_classifier", show_default=True, help="See: tfeeg recipes")
@table_output
@_options.reading
@batch_options
@_options.memory
def features(
    files: tuple[str, ...],
    recipe: str,
    output: str | None,
    n_jobs: int | None,
    scheduler: str | None,
    skip_finished: bool,
    memory: str | None,
    **how: Any,
) -> None:
    """Write a recipe's features as CSV, a row for each epoch.

    FILE is a recording or a folder of them, of any length. The first columns are the file,
    the onset in seconds and the label.
    """
    batch = Batch(n_jobs, scheduler, skip_finished)
    plan = EpochPlan(batch.existing(files), on_bad_file=batch.fail, **how)
    check_not_input([*plan.inputs], output)
    recording, by_file = Recording(tuple(plan.ch_names), plan.sfreq), plan.by_file()
    memory = memory and str(Path(memory).absolute())
    step = build(recipe, plan.sfreq, n_jobs=batch.threads(len(by_file)), memory=memory)["features"]
    if isinstance(table := step.transformer, ExpertTable) and table.experts is None:
        table.experts = "bank"  # the other experts' columns are samples, which describe nothing
    step.fit(attach(np.zeros((1, *plan.shape[1:])), recording))
    names = [as_cell(name) for name in plan.target_names]
    labels = iter(
        [""] * len(plan.files) if plan.target is None else [names[c] for c in plan.target]
    )
    jobs = []
    for file, epochs in by_file.items():
        name = as_cell(str(file))
        places = [(name, onset, next(labels)) for onset in (epochs.times / plan.sfreq).tolist()]
        work = partial(_rows, step, recording, epochs, places)
        jobs.append(Job(file, work, (recipe, epochs, places), len(places)))
    header = ["file", "onset", "label", *map(as_cell, step.get_feature_names_out())]
    write_tables(batch, jobs, header, output, ending="_features.csv", unit="Epochs")
    batch.finish()


def _rows(
    step: Any,
    recording: Recording,
    epochs: FileEpochs,
    places: list[tuple[str, float, str]],
    file: Path,
    advance: Advance,
) -> Iterator[list[Any]]:
    remaining = iter(places)
    for block in epochs.blocks(file):
        for row in step.transform(attach(block, recording)):
            yield [*next(remaining), *row.tolist()]
        advance(len(block))
