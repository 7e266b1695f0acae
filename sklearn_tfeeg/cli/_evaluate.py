"""``tfeeg evaluate``."""

import json
from pathlib import Path
from typing import Any

import click
from sklearn.utils import Bunch

from .. import datasets
from ..detection._scoring import MIN_OVERLAP
from ..evaluation import evaluate_detector
from ..evaluation._scoring import as_scorers
from ..io._plan import EpochPlan, find_files
from . import _detecting, _options
from ._compare import compare
from ._folds import choose_folds
from ._guard import check_outputs
from ._help import Command
from ._output import text_output
from ._recipes import SPELLING, context_options, is_recipe
from ._report import open_report, typed_command
from ._report._page import render
from ._score import events_as_text, rule_options
from ._summary import as_text
from ._targets import are_regressors, read_for, with_target

_EXAMPLES = (
    "tfeeg evaluate adtfd_ifia --dataset neonatal --cv loo",
    "tfeeg evaluate tf_classifier mspca_hht recordings/ --duration 4 --report report.html",
    "tfeeg evaluate tf_classifier run4.edf --labels T1,T2 --duration 4",
    "tfeeg evaluate tf_regressor bids/ --file-labels bids/participants.tsv:age --duration 8",
    "tfeeg evaluate tf_classifier patients/ --detect sz",
)

# Reading options whose values ask for nothing, and so may go with --dataset.
_NEUTRAL = (("overlap", 0), ("align", "auto"), ("events", False))


def _parse_cv(_: Any, __: Any, value: str) -> int | str:
    if value.lower() == "loo":
        return "loo"
    if not value.isdecimal() or int(value) < 2:
        raise click.BadParameter("it takes a number of folds, 2 or more, or loo.")
    return int(value)


def _parse_dataset(_: Any, __: Any, value: str | None) -> str | None:
    if value is None:
        return None
    known = [name.removeprefix("load_") for name in datasets.__all__ if name.startswith("load_")]
    name = value.lower().replace("-", "_")
    if name not in known:
        raise click.BadParameter(f"it takes one of {', '.join(known)}.")
    return name


def _parse_scoring(_: Any, __: Any, values: tuple[str, ...]) -> list[str]:
    names = " ".join(values).replace(",", " ").split()
    return list(as_scorers(names))


@click.command(cls=Command, examples=_EXAMPLES, epilog=SPELLING)
@click.argument("words", metavar="RECIPE... [FILE...]", nargs=-1, required=True)
@click.option(
    "--dataset",
    metavar="NAME",
    callback=_parse_dataset,
    help="Use a public set, not your files: bonn, neonatal, mental_arithmetic or keirn_aunon.",
)
@click.option(
    "--path",
    "paths",
    multiple=True,
    help="Look for that data set here. Without --dataset, this is one more FILE.",
)
@click.option(
    "--sets", metavar="LETTERS", help="Choose among bonn's sets, such as AE. [default: ABCDE]"
)
@click.option(
    "--cv",
    default="5",
    show_default=True,
    callback=_parse_cv,
    metavar="N|loo",
    help="Use this many folds, or leave one out.",
)
@click.option(
    "--split",
    type=click.Choice(["auto", "group", "time", "random"]),
    default="auto",
    help="Keep each subject or recording in one fold; or neighbouring epochs; or shuffle "
    "them, which flatters the scores. [default: group if every class has two, else time]",
)
@click.option(
    "--pos-label",
    metavar="LABEL",
    help="Name the class that sensitivity is about. "
    "[default: of two, the one not named as a control, such as healthy or rest; else the second]",
)
@click.option(
    "--scoring",
    multiple=True,
    callback=_parse_scoring,
    metavar="A,B",
    help="Add scores by their names in scikit-learn, such as f1_macro. The verdict "
    "and the comparison go by the first. [default: balanced accuracy, or RMSE]",
)
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Write a line of JSON for each recipe instead of a table.",
)
@_detecting.options
@_options.context
@rule_options
@_options.output
@_options.report
@_options.reading
@_options.computing
def evaluate(
    words: tuple[str, ...],
    dataset: str | None,
    paths: tuple[str, ...],
    sets: str | None,
    cv: int | str,
    split: str,
    pos_label: str | None,
    scoring: list[str],
    as_json: bool,
    detect: str | None,
    relative: bool,
    neighbors: int,
    rule: str,
    min_overlap: float,
    output: str | None,
    report: str | None,
    n_jobs: int | None,
    memory: str | None,
    **read_options: Any,
) -> None:
    """Cross-validate recipes on your recordings or on a public data set.

    RECIPE is a name from `tfeeg recipes`. FILE is a recording or a folder of them. Labels
    come from a label column, name_events.tsv, a sub-folder for each class, or annotations.
    For tf_regressor they are numbers. Each later recipe is compared with the first.
    With --detect, each recipe finds events in the recordings of patients that it has not seen.
    """
    files = [word for word in words[1:] if _is_path(word)]
    specs = [word for word in words if word not in files]
    aims = {name: read_options.pop(name) for name in _detecting.SETTINGS}
    _detecting.check_aims(detect, **aims)
    context = context_options(specs, relative, neighbors, detect)
    if detect is not None:
        options = {**aims, "n_jobs": n_jobs, "memory": memory}
        _evaluate_detectors(
            specs, [*files, *paths], detect, cv, as_json, output, read_options, options
        )
        return
    if (rule, min_overlap) != ("auto", MIN_OVERLAP):
        raise click.UsageError("--rule and --min-overlap go with --detect LABEL.")
    is_regression = are_regressors(specs)
    if is_regression and pos_label is not None:
        raise click.UsageError("--pos-label is for classifiers.")
    if sets is not None and dataset != "bonn":
        raise click.UsageError("--sets goes with --dataset bonn.")
    files += paths
    if dataset is None:
        _check_files(files, read_options, [output, report])
        eeg = read_for(EpochPlan(files, **read_options), continuous=is_regression)
    else:
        check_outputs([output, report], other_inputs=files)
        eeg = with_target(
            _load_dataset(dataset, files, sets, read_options), continuous=is_regression
        )
    if pos_label is not None and pos_label not in eeg.target_names:
        raise click.UsageError(f"--pos-label takes one of {', '.join(eeg.target_names)}.")
    positive = None if pos_label is None else list(eeg.target_names).index(pos_label)
    folds = choose_folds(eeg, cv, split)
    with open_report(report) as page, text_output(output) as stream:
        name = dataset or "Your recordings"
        comparison = compare(
            name, eeg, specs, folds, positive, scoring, n_jobs=n_jobs, memory=memory, **context
        )
        if as_json:
            stream.writelines(json.dumps(record) + "\n" for record in comparison.records())
        else:
            stream.write(as_text(comparison))
        if page is not None:
            page.write(render(comparison, typed_command()))


def _is_path(word: str) -> bool:
    """Whether a word names recordings. Any other is taken for a recipe, if only a misspelt one."""
    if is_recipe(word):
        return False
    return bool(Path(word).suffix) or Path(word).exists() or "/" in word


def _evaluate_detectors(
    specs: list[str],
    files: list[str],
    label: str,
    cv: int | str,
    as_json: bool,
    output: str | None,
    read_options: dict[str, Any],
    options: dict[str, Any],
) -> None:
    given = click.get_current_context().params
    for name in ("dataset", "sets", "pos_label", "scoring", "report"):
        if given[name]:
            raise click.UsageError(f"--{name.replace('_', '-')} does not go with --detect.")
    if given["split"] not in ("auto", "group"):
        raise click.UsageError("--detect keeps each group in one fold. Leave out --split.")
    if files:
        _check_files(files, read_options, [output])
    study = _detecting.read_study(files, label, read_options)
    detectors = {spec: _detecting.make_detector(spec, study, label, **options) for spec in specs}
    n_groups, noun = len(set(study.groups)), study.grouped_by
    n_folds = n_groups if isinstance(cv, str) else min(cv, n_groups)
    folds = f"{n_folds} folds that keep each of {n_groups} {noun}s together"
    results = []
    with text_output(output) as stream:
        for spec, detector in detectors.items():
            scores = evaluate_detector(
                detector,
                study.recordings,
                study.events,
                study.groups,
                cv=cv,
                rule=given["rule"],
                min_overlap=given["min_overlap"],
            )
            record = {"recipe": spec, "label": label, "folds": folds, **scores.to_dict()}
            text = f"{spec} detects {label}, in {folds}\n{events_as_text(scores, noun)}"
            results.append(json.dumps(record) if as_json else text)
        stream.write(("\n" if as_json else "\n\n").join(results) + "\n")


def _load_dataset(
    dataset: str, paths: list[str], sets: str | None, read_options: dict[str, Any]
) -> Bunch:
    """A public data set. Options that are about reading the user's files are refused."""
    context = click.get_current_context()
    for name, value in read_options.items():
        is_typed = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if is_typed and (name, value) not in _NEUTRAL:
            raise click.UsageError(
                f"--{name.replace('_', '-')} is for your own files, not for --dataset."
            )
    if len(paths) > 1 or (dataset == "keirn_aunon" and not paths):
        raise click.UsageError(f"--dataset {dataset} takes one --path, where its files lie.")
    load = getattr(datasets, f"load_{dataset}")
    return load(*paths) if sets is None else load(*paths, sets=sets)


def _check_files(files: list[str], read_options: dict[str, Any], outputs: list[str | None]) -> None:
    """Make sure that there are recordings, and that no output harms them or any other file."""
    if not files:
        raise click.UsageError("Give recordings after the recipes, or --dataset.")
    found, tables = find_files(
        files, read_options["events"], read_options["file_labels"], read_options["groups"]
    )
    check_outputs(outputs, [entry.file for entry in found], tables)
