"""Cross-validate several recipes on one data set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np
from sklearn import metrics
from sklearn.utils import Bunch

from .. import evaluation
from .._core.recording import Recording, attach
from ..evaluation import Difference
from ..evaluation._compare import AnyReport
from ..evaluation._groups import uses_context
from ..evaluation._positive import default_positive
from ..evaluation._report import Table, plain
from ..evaluation._splits import context_warnings, kept_whole, make_splits
from ._folds import Folds, group_noun, independent_groups
from ._recipes import build
from ._targets import has_classes

# Left to itself, scikit-learn takes the class numbered 1 as positive in these.
_ABOUT_ONE_CLASS = {
    "f1": metrics.f1_score,
    "jaccard": metrics.jaccard_score,
    "precision": metrics.precision_score,
    "recall": metrics.recall_score,
    "average_precision": metrics.average_precision_score,
}


@dataclass
class Comparison:
    """Recipes that were cross-validated on the same folds; `models` and `reports` are by spec."""

    name: str
    eeg: Bunch
    positive: int | None  # the class that sensitivity is about
    models: dict[str, Any]
    reports: dict[str, AnyReport]
    paired_over: str  # what the reports' groups are, such as "subject"
    keeps_people: bool  # whether the folds keep each subject or recording whole

    def over_people(self) -> "Comparison | None":
        """The same with one answer for each subject or recording, if each has one label.

        Folds that split a person would let the model recognise them, so they give none.
        """
        reports = {}
        for spec, report in self.reports.items():
            if not self.keeps_people or report.people is None:
                return None
            reports[spec] = report.people
        return replace(self, reports=reports)

    def group_names(self, groups: np.ndarray) -> np.ndarray:
        """The names of the subjects or recordings with these numbers."""
        names = self.eeg.get("group_names")
        return groups if names is None else np.asarray(names)[groups]

    def group_scores(self, spec: str) -> Table | None:
        """By subject or recording, also where the folds went by time."""
        if self.eeg.groups is None:
            return None
        table = self.reports[spec].scores_by(self.eeg.groups)
        table["group"] = self.group_names(table["group"])
        return table

    def differences(self) -> dict[str, Difference]:
        """Each later recipe against the first."""
        _, *later = self.reports
        return {spec: self._difference(spec) for spec in later}

    def records(self) -> list[dict[str, Any]]:
        """For each recipe, what ``--json`` writes."""
        people = self.over_people()
        records = []
        for spec, report in self.reports.items():
            record = {
                "recipe": spec,
                "target_names": list(self.eeg.target_names) if has_classes(self.eeg) else None,
                **report.to_dict(),
                "grouped_by": None if self.eeg.groups is None else group_noun(self.eeg),
                "group_scores": plain(self.group_scores(spec)),
                "without_epochs": self.eeg.get("without_epochs"),
                "comparison": self._against_first(spec),
                "people": None if people is None else people._person_record(spec),
            }
            records.append(record)
        return records

    def _against_first(self, spec: str) -> dict[str, Any] | None:
        first_spec = next(iter(self.reports))
        if spec == first_spec:
            return None
        return {"against": first_spec, **self._difference(spec).to_dict()}

    def _difference(self, spec: str) -> Difference:
        first, *later = self.reports.values()
        return evaluation.compare(self.reports[spec], first, n_comparisons=len(later))

    def _person_record(self, spec: str) -> dict[str, Any]:
        """Of a comparison over people: the report, with the people by name."""
        record = self.reports[spec].to_dict()
        names = plain(self.group_names(np.array(record["groups"])))
        record["groups"] = record["group_scores"]["group"] = names
        return record | {"comparison": self._against_first(spec)}


def compare(
    name: str,
    eeg: Bunch,
    specs: Sequence[str],
    folds: Folds,
    positive: int | None = None,
    scoring: Sequence[str] = (),
    **options: Any,
) -> Comparison:
    """Cross-validate each recipe on the same folds. `options` go to the recipes."""
    models = {spec: build(spec, eeg.sfreq, **options) for spec in specs}
    X = attach(np.asarray(eeg.data), Recording(tuple(eeg.ch_names), eeg.sfreq))
    for model in models.values():  # so that a bad setting is reported before the long runs
        model["features"].fit(X[:1])
    if has_classes(eeg) and positive is None:
        classes = np.unique(eeg.target)
        index = default_positive([eeg.target_names[code] for code in classes])
        positive = None if index is None else int(classes[index])
    splits, _ = make_splits(folds.cv, X, eeg.target, folds.groups, stratified=has_classes(eeg))
    groups, paired_over = independent_groups(eeg, folds)
    reports = {}
    for spec, model in models.items():
        click.echo(spec, err=True)
        report = evaluation.evaluate(
            model,
            X,
            eeg.target,
            cv=splits,
            # An epoch's context is its recording, whatever the folds keep together.
            groups=eeg.groups if uses_context(model) else folds.groups,
            pos_label=positive,
            n_jobs=options.get("n_jobs"),
            verbose=1,
            scoring={name: _scorer(name, positive) for name in scoring},
        )
        if uses_context(model) and has_classes(eeg):
            report = report._with_intervals_over(folds.groups)
        about_context = context_warnings(model, splits, eeg.groups, eeg.target)
        reports[spec] = replace(
            report,
            protocol=folds.description,
            kept_whole=" ".join([kept_whole(splits, eeg.groups, group_noun(eeg)), *about_context]),
            groups=None if groups is None else groups[report.indices],
        )
    keeps_people = eeg.groups is not None and folds.groups is eeg.groups
    return Comparison(name, eeg, positive, models, reports, paired_over, keeps_people)


def _scorer(name: str, positive: int | None) -> Any:
    """The scorer of this name, about the class `positive` if it is about one class."""
    if name not in _ABOUT_ONE_CLASS or positive is None:
        return name
    method = ("decision_function", "predict_proba") if name == "average_precision" else "predict"
    return metrics.make_scorer(_ABOUT_ONE_CLASS[name], response_method=method, pos_label=positive)
