"""A comparison in words and tables, for the terminal and for the page."""

import textwrap

import numpy as np

from ..evaluation import RegressionReport, Report
from ..evaluation._compare import AnyReport
from ..evaluation._report import POOLED_SCORES, Table, format_expert_weights
from ..io._losses import short_paths
from ._compare import Comparison
from ._folds import group_noun

Rows = list[list[str]]  # the first holds the headings
_HEADINGS = {
    "accuracy": "accuracy",
    "baseline": "baseline",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "balanced_accuracy": "balanced",
    "roc_auc": "ROC AUC",
    "kappa": "kappa",
}
_BESIDE_ACCURACY = ("sensitivity", "specificity", "balanced_accuracy", "roc_auc", "kappa")
_REGRESSION_HEADINGS = {
    "r2": "R2",
    "mae": "MAE",
    "rmse": "RMSE",
    "correlation": "correlation",
    "baseline_mae": "baseline MAE",
    "baseline_rmse": "baseline RMSE",
}
_POOLED_REGRESSION = ("r2", "mae", "rmse", "correlation")
_DECIMALS = ("roc_auc", "kappa", "scoring", "r2", "correlation")
_MOST_ROWS = 50


def _cell(score: str, value: float) -> str:
    """A score's value as text, in the form that suits that score."""
    if np.isnan(value):
        return "-"
    if score.endswith(("mae", "rmse")):  # in the target's unit, of any size
        return f"{value:.0f}" if 1000 <= value < 1e9 else f"{value:#.4g}"
    return f"{value:z.3f}" if score in _DECIMALS else f"{value:.1%}"


def _first_report(comparison: Comparison) -> AnyReport:
    return next(iter(comparison.reports.values()))


def facts(comparison: Comparison) -> dict[str, str]:
    """The data and the folds in a few words, by heading."""
    eeg, report = comparison.eeg, _first_report(comparison)
    return {
        comparison.name: f"{len(eeg.data)} epochs of {eeg.data.shape[-1] / eeg.sfreq:.3g} s, "
        f"{len(eeg.ch_names)} channel(s) at {eeg.sfreq:g} Hz",
        **(_classes(comparison) if isinstance(report, Report) else _values(eeg.target)),
        "Folds": report.protocol,
        "Groups": report.kept_whole,
        **_without_epochs(comparison),
    }


def _without_epochs(comparison: Comparison) -> dict[str, str]:
    """The classes, people and files that the scores say nothing about."""
    losses = comparison.eeg.get("without_epochs")
    if losses is None:
        return {}
    lost = {
        "Classes": losses["classes"],
        f"{group_noun(comparison.eeg).capitalize()}s": losses["groups"],
        "Files": short_paths(losses["files"]),
    }
    return {f"{kind} without epochs": ", ".join(names) for kind, names in lost.items() if names}


def _classes(comparison: Comparison) -> dict[str, str]:
    names, positive = comparison.eeg.target_names, comparison.positive
    counts = np.bincount(comparison.eeg.target, minlength=len(names))
    listed = ", ".join(f"{name} ({n})" for name, n in zip(names, counts, strict=True))
    return {
        "Classes": f"{listed}; positive: {'each in turn' if positive is None else names[positive]}"
    }


def _values(target: np.ndarray) -> dict[str, str]:
    return {
        "Target": f"{len(np.unique(target))} values from {target.min():g} to {target.max():g}; "
        f"mean {target.mean():.4g}, standard deviation {target.std():.4g}"
    }


def scores(comparison: Comparison) -> Rows:
    """A row for each recipe, and one for the baseline."""
    first = _first_report(comparison)
    extra_scores = list(first.scoring or ())
    baseline = _baseline_scores(first)
    rows = [["recipe", *baseline, *extra_scores, "seconds"]]
    for spec, report in comparison.reports.items():
        means = [_cell("scoring", values.mean()) for values in (report.scoring or {}).values()]
        rows.append([spec, *_pooled_scores(report), *means, f"{report.seconds:.1f}"])
    blanks = ["-"] * (len(extra_scores) + 1)
    rows.append(["baseline", *baseline.values(), *blanks])
    return rows


def _pooled_scores(report: AnyReport) -> list[str]:
    if isinstance(report, RegressionReport):
        return [_cell(score, getattr(report, score)) for score in _POOLED_REGRESSION]
    low, high = report.accuracy_interval
    others = [_cell(score, getattr(report, score)) for score in _BESIDE_ACCURACY]
    return [f"{report.accuracy:.1%}", f"{100 * low:.1f}-{high:.1%}", *others]


def _baseline_scores(report: AnyReport) -> dict[str, str]:
    """By heading, in the order of `_pooled_scores`."""
    if isinstance(report, RegressionReport):
        return {
            _REGRESSION_HEADINGS[score]: _cell(score, getattr(report, f"baseline_{score}", np.nan))
            for score in _POOLED_REGRESSION
        }
    by_chance = {"balanced_accuracy": 1 / len(report.classes), "roc_auc": 0.5, "kappa": 0}
    others = {
        _HEADINGS[score]: _cell(score, by_chance.get(score, np.nan)) for score in _BESIDE_ACCURACY
    }
    return {"accuracy": f"{report.baseline:.1%}", "95% interval": "-", **others}


def baseline_note(comparison: Comparison) -> str:
    report = _first_report(comparison)
    if isinstance(report, RegressionReport):
        note = "The baseline always predicts the mean of the training epochs."
    else:
        commonest = report.classes[report.confusion_matrix.sum(axis=1).argmax()]
        note = f"The baseline always guesses {comparison.eeg.target_names[commonest]}."
    if report.scoring:
        note += f" Means over folds: {', '.join(report.scoring)}."
    return note


def people_title(people: Comparison) -> str:
    n_people = len(_first_report(people).indices)
    return f"One answer for each of {n_people} {people.paired_over}s"


def people_scores(people: Comparison) -> Rows:
    """A row for each score with its interval, and a column for each recipe."""
    first = _first_report(people)
    headings = _HEADINGS if isinstance(first, Report) else _REGRESSION_HEADINGS
    baseline = _baseline_scores(first)
    rows = [["score (95% interval)", *people.reports, "baseline"]]
    for score in first.intervals:
        cells = [_with_interval(report, score) for report in people.reports.values()]
        rows.append([headings[score], *cells, baseline[headings[score]]])
    return rows


def _with_interval(report: AnyReport, score: str) -> str:
    value = _cell(score, getattr(report, score))
    low, high = report.intervals[score]
    return value if np.isnan(low) else f"{value} ({_cell(score, low)} to {_cell(score, high)})"


def confusion(report: Report, target_names: list[str]) -> Rows:
    names = [str(target_names[code]) for code in report.classes]
    rows = [["true \\ predicted", *names]]
    for name, counts in zip(names, report.confusion_matrix, strict=True):
        rows.append([name, *map(str, counts)])
    return rows


def _people_as_text(people: Comparison) -> list[str]:
    verdicts = [f"{spec}: {report.verdict}" for spec, report in people.reports.items()]
    table = as_columns(people_scores(people), "  ")
    blocks = ["\n".join([f"{people_title(people)}:", table, *verdicts])]
    for spec, report in people.reports.items():
        if isinstance(report, Report):
            table = as_columns(confusion(report, people.eeg.target_names), "  ")
            blocks.append(f"{people.paired_over.capitalize()}s by {spec}:\n{table}")
    return blocks + _differences_as_text(people)


def _differences_as_text(comparison: Comparison) -> list[str]:
    paired = differences(comparison)
    if paired is None:
        return []
    title, rows = paired
    return [f"{title}:\n{as_columns(rows, '  ')}"]


def _expert_weights(comparison: Comparison) -> list[str]:
    return [
        f"{spec}: {format_expert_weights(report.expert_weights)}"
        for spec, report in comparison.reports.items()
        if report.expert_weights
    ]


def _as_title(score: str) -> str:
    if score in ("rmse", "mae"):
        return score.upper()
    name = POOLED_SCORES.get(score)
    return score if name is None else name[0].upper() + name[1:]


def caveats(comparison: Comparison) -> list[str]:
    """Of each recipe, that it does not beat the baseline, or that it may lean on an artefact."""
    lines = []
    for spec, report in comparison.reports.items():
        verdicts = [] if report.beats_baseline else [report.verdict]
        lines += [f"{spec}: {text}" for text in (*verdicts, *report.artefacts)]
    return lines


def differences(comparison: Comparison) -> tuple[str, Rows] | None:
    """The title and table of each later recipe against the first, if there are two or more."""
    by_spec = comparison.differences()
    if not by_spec:
        return None
    score = next(iter(by_spec.values())).score
    if score not in ("accuracy", "balanced_accuracy"):
        heading, scale, form = "difference", 1, "+z.3g"
    else:
        heading, scale, form = "points", 100, "+z.1f"
    rows = [["recipe", heading, "95% interval", "p", "verdict"]]
    for spec, difference in by_spec.items():
        low, high = (scale * end for end in difference.interval)
        interval = "-" if np.isnan(low) else f"{low:{form}} to {high:{form}}"
        mean = f"{scale * difference.mean:{form}}"
        rows.append([spec, mean, interval, f"{difference.p_value:.2g}", difference.verdict])
    noun = comparison.paired_over if difference.unit == "group" else "fold"
    first_spec = next(iter(comparison.reports))
    title = f"{_as_title(score)} against {first_spec}, paired over {difference.n_units} {noun}s"
    if len(by_spec) > 1:
        title += f", allowing for {len(by_spec)} comparisons"
    return title, rows


def breakdowns(comparison: Comparison) -> dict[str, dict[str, Table]]:
    """Each recipe's scores by subject or recording, and by fold."""
    tables: dict[str, dict[str, Table]] = {group_noun(comparison.eeg): {}, "fold": {}}
    for spec, report in comparison.reports.items():
        by_group = comparison.group_scores(spec)
        if by_group is not None:
            tables[group_noun(comparison.eeg)][spec] = by_group
        if report.fold_scores is not None:
            tables["fold"][spec] = report.fold_scores
    return {noun: by_spec for noun, by_spec in tables.items() if by_spec}


def all_scores(noun: str, table: Table) -> Rows:
    """Every score of one recipe, with a row for each group or fold."""
    headings = _REGRESSION_HEADINGS if "rmse" in table else _HEADINGS
    columns = [(heading, _cells(score, table[score])) for score, heading in headings.items()]
    return _breakdown_rows(noun, table, columns)


def _side_by_side(noun: str, tables: dict[str, Table]) -> Rows:
    """The main score of every recipe, with a row for each group or fold."""
    first = next(iter(tables.values()))
    score, baseline = ("rmse", "baseline_rmse") if "rmse" in first else ("accuracy", "baseline")
    columns = [("baseline", _cells(score, first[baseline]))]
    columns += [(spec, _cells(score, table[score])) for spec, table in tables.items()]
    return _breakdown_rows(noun, first, columns)


def _cells(score: str, values: np.ndarray) -> list[str]:
    return [_cell(score, value) for value in values]


def _breakdown_rows(noun: str, table: Table, columns: list[tuple[str, list[str]]]) -> Rows:
    """Put each group's or fold's name and size before `columns`, which are headings and cells."""
    names = table["group" if "group" in table else "fold"]
    rows = [[noun, "epochs", *(heading for heading, _ in columns)]]
    for index, name in enumerate(names):
        size = table["n_epochs"][index]
        rows.append([str(name), str(size), *(cells[index] for _, cells in columns)])
    return rows


def as_text(comparison: Comparison) -> str:
    """All of it, for the terminal."""
    notes = [baseline_note(comparison), *caveats(comparison), *_expert_weights(comparison)]
    blocks = ["\n".join(f"{name}: {fact}" for name, fact in facts(comparison).items())]
    by_epoch = as_columns(scores(comparison))
    people = comparison.over_people()
    if people is not None:
        blocks += _people_as_text(people)
        by_epoch = f"One answer for each epoch:\n{by_epoch}"
    blocks += [by_epoch, "\n".join(notes), *_differences_as_text(comparison)]
    for noun, tables in breakdowns(comparison).items():
        if len(tables) == 1:
            title, rows = "Scores", all_scores(noun, *tables.values())
        else:
            title = "Accuracy" if isinstance(_first_report(comparison), Report) else "RMSE"
            rows = _side_by_side(noun, tables)
        if len(rows) > _MOST_ROWS + 1:
            blocks.append(f"--json and --report list the scores of all {len(rows) - 1} {noun}s.")
        else:
            blocks.append(f"{title} by {noun}:\n{as_columns(rows, '  ')}")
    return "\n\n".join(blocks) + "\n"


def as_columns(rows: Rows, indent: str = "") -> str:
    """Rows as lines: the first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in rows
    )
    return textwrap.indent("\n".join(lines), indent)
