"""``tfeeg train``."""

import warnings
from typing import Any

import click
import numpy as np
from sklearn.pipeline import Pipeline

from .._core.recording import Recording, attach
from ..classifier._stack import Stack
from ..evaluation._groups import fit_with_groups, is_relative
from ..io._montage import are_unnamed
from ..io._plan import EpochPlan, find_files
from ..io._source import some
from ..io.models._store import pack
from ..preprocessing import ChannelRepairer
from . import _detecting, _options
from ._guard import check_outputs
from ._help import Command
from ._output import binary_output
from ._recipes import SPELLING, build, context_options
from ._targets import are_regressors, read_for

_VALUES_AT_ONCE = 2**20
_EXAMPLES = (
    "tfeeg train tf_classifier recordings/ --duration 4 -o model.tfeeg",
    "tfeeg train tf_classifier recordings/ --duration 4 --detect sz -o model.tfeeg",
)


@click.command(cls=Command, examples=_EXAMPLES, epilog=SPELLING)
@click.argument("recipe")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(dir_okay=False),
    help="Write the model to this file.",
)
@_detecting.options
@_options.context
@_options.reading
@_options.computing
def train(
    recipe: str,
    files: tuple[str, ...],
    output: str,
    detect: str | None,
    relative: bool,
    neighbors: int,
    n_jobs: int | None,
    memory: str | None,
    **read_options: Any,
) -> None:
    """Fit a recipe to your recordings, and save it for `tfeeg predict` or `tfeeg detect`.

    RECIPE is a name from `tfeeg recipes`. FILE is a recording or a folder of them, with
    labels as for `tfeeg evaluate`.
    """
    aims = {name: read_options.pop(name) for name in _detecting.SETTINGS}
    _detecting.check_aims(detect, **aims)
    context = context_options([recipe], relative, neighbors, detect)
    is_regression = are_regressors([recipe])
    found, tables = find_files(
        list(files), read_options["events"], read_options["file_labels"], read_options["groups"]
    )
    check_outputs([output], [entry.file for entry in found], tables, is_model=True)
    computing = {"n_jobs": n_jobs, "memory": memory}
    with binary_output(output) as stream:  # first, so that a wrong folder costs no training
        if detect is None:
            options = computing | context
            model, facts, summary = _fit(recipe, files, read_options, is_regression, options)
        else:
            model = _detecting.fit_detector(
                recipe, files, detect, read_options, **aims, **computing
            )
            facts = {}
            summary = f"a detector of {detect!r} with the threshold {model.threshold_:.3g}"
        stream.write(pack(model, recipe=recipe, reference=read_options["reference"], **facts))
    click.echo(f"Saved {output}: {summary}.", err=True)


def _fit_and_repair(epochs: np.ndarray, y: np.ndarray, recording: Recording) -> ChannelRepairer:
    """Repair the training epochs in place, since a copy of them may not fit in memory."""
    repairer = ChannelRepairer(recording.sfreq).fit(attach(epochs, recording), y)
    tally = repairer._examine(epochs)
    repairer._warn(tally, recording)
    size = max(_VALUES_AT_ONCE // epochs[0].size, 1)
    for start in range(0, len(epochs), size):
        rows = np.arange(start, min(start + size, len(epochs)))
        epochs[rows] = repairer._repair(epochs[rows], tally.findings().of(rows))
    return repairer


def _warn_if_files_split_labels(groups: np.ndarray, files: np.ndarray, y: np.ndarray) -> None:
    """A relative model learns from whole groups, but `tfeeg predict` must be told of them."""
    labels_of_files = set(zip(files.tolist(), y.tolist(), strict=True))
    labels_of_groups = set(zip(groups.tolist(), y.tolist(), strict=True))
    if len(labels_of_files) == len(set(files)) and len(labels_of_groups) > len(set(groups)):
        warnings.warn(
            "Each file has one label, so the model learns to compare a person's files with each "
            "other. Give tfeeg predict all of a person's files, with --groups: it does worse if it "
            "takes each file by itself.",
            stacklevel=2,
        )


def _fit(
    recipe: str,
    files: tuple[str, ...],
    read_options: dict[str, Any],
    is_regression: bool,
    options: dict[str, Any],
) -> tuple[Any, dict[str, Any], str]:
    """The fitted model, what its file must state of the training signals, and a summary."""
    plan = EpochPlan(files, **read_options)
    model = build(recipe, plan.sfreq, **options)
    eeg = read_for(plan, continuous=is_regression)
    y = eeg.target if is_regression else np.array(eeg.target_names)[eeg.target]
    if is_relative(model):
        _warn_if_files_split_labels(eeg.groups, eeg.files, y)
    ch_names = None if are_unnamed(plan.ch_names) else tuple(plan.ch_names)
    recording = Recording(ch_names, plan.sfreq)
    has_own_check = isinstance(model[-1], Stack)
    in_front = [] if has_own_check else [("repair", _fit_and_repair(eeg.data, y, recording))]
    fit_with_groups(model, attach(eeg.data, recording), y, eeg.groups)
    model = Pipeline([*in_front, *model.steps])
    facts = {
        "sfreq": plan.sfreq,
        "ch_names": plan.ch_names,
        "unit": plan.unit,
        "offset": plan.offset,
        "baseline": read_options["baseline"],
    }
    learned = f"values from {y.min():g} to {y.max():g}" if is_regression else some(model.classes_)
    _, n_channels, n_times = plan.shape
    summary = (
        f"{recipe}, from {len(y)} epochs of {n_times / plan.sfreq:g} s and {n_channels} "
        f"channel(s) at {plan.sfreq:g} Hz ({learned})"
    )
    return model, facts, summary
