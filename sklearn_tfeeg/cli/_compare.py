"""Cross-validate several recipes on one data set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np
from sklearn.utils import Bunch

from .._recording import Recording, attach
from ..evaluation import Report, evaluate
from ._folds import Folds
from ._recipes import build

HEADINGS = ("recipe", "accuracy", "95% interval", "sensitivity", "specificity", "seconds")


@dataclass
class Comparison:
    name: str
    eeg: Bunch
    positive: int | None
    models: dict[str, Any]
    reports: dict[str, Report]

    def facts(self) -> dict[str, str]:
        eeg, counts = self.eeg, np.bincount(self.eeg.target, minlength=len(self.eeg.target_names))
        classes = [f"{name} ({n})" for name, n in zip(eeg.target_names, counts, strict=True)]
        positive = "each in turn" if self.positive is None else eeg.target_names[self.positive]
        return {
            self.name: f"{len(eeg.data)} epochs of {eeg.data.shape[-1] / eeg.sfreq:.3g} s, "
            f"{len(eeg.ch_names)} channel(s) at {eeg.sfreq:g} Hz",
            "Classes": f"{', '.join(classes)}; positive: {positive}",
            "Folds": next(iter(self.reports.values())).protocol,
        }

    def rows(self) -> list[list[str]]:
        """The cells under `HEADINGS`."""
        return [
            [
                spec,
                f"{report.accuracy:.1%}",
                f"{100 * report.accuracy_interval[0]:.1f}-{report.accuracy_interval[1]:.1%}",
                *(
                    "-" if np.isnan(r) else f"{r:.1%}"
                    for r in (report.sensitivity, report.specificity)
                ),
                f"{report.seconds:.1f}",
            ]
            for spec, report in self.reports.items()
        ]

    def as_text(self) -> str:
        rows = [list(HEADINGS), *self.rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [f"{name}: {fact}" for name, fact in self.facts().items()] + [""]
        for spec, *cells in rows:
            lines.append("  ".join([spec.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]))
        return "\n".join(lines) + "\n"


def compare(
    name: str,
    eeg: Bunch,
    specs: Sequence[str],
    folds: Folds,
    positive: int | None = None,
    **options: Any,
) -> Comparison:
    models = {spec: build(spec, eeg.sfreq, **options) for spec in specs}
    X = attach(np.asarray(eeg.data), Recording(tuple(eeg.ch_names), eeg.sfreq))
    for model in models.values():  # so that a bad setting is reported before the long runs
        model["features"].fit(X[:1])
    if positive is None and len(classes := np.unique(eeg.target)) == 2:
        positive = int(classes[1])
    reports = {}
    for spec, model in models.items():
        click.echo(spec, err=True)
        report = evaluate(
            model,
            X,
            eeg.target,
            cv=folds.cv,
            groups=folds.groups,
            pos_label=positive,
            n_jobs=options.get("n_jobs"),
            verbose=1,
        )
        reports[spec] = replace(report, protocol=folds.description)
    return Comparison(name, eeg, positive, models, reports)
