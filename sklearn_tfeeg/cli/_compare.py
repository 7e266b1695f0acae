"""Cross-validate several recipes on one data set, and print the scores."""

import math
from collections.abc import Sequence
from typing import Any

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text
from sklearn.utils import Bunch

from ..evaluation import Report, evaluate
from ._recipes import build


def compare(specs: Sequence[str], eeg: Bunch, cv: Any, **options: Any) -> dict[str, Report]:
    models = {spec: build(spec, eeg.sfreq, **options) for spec in specs}
    reports = {}
    for spec, model in models.items():
        click.echo(spec, err=True)
        reports[spec] = evaluate(model, eeg.data, eeg.target, cv=cv, groups=eeg.groups, verbose=1)
    return reports


def print_scores(title: str, reports: dict[str, Report]) -> None:
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column("recipe", overflow="fold")
    for heading in ("accuracy", "95% interval", "sensitivity", "specificity", "seconds"):
        table.add_column(heading, justify="right", no_wrap=True)
    for spec, report in reports.items():
        low, high = report.accuracy_interval
        rates = [report.sensitivity, report.specificity]
        table.add_row(
            Text(spec),
            f"{report.accuracy:.1%}",
            f"{100 * low:.1f}-{high:.1%}",
            *("-" if math.isnan(rate) else f"{rate:.1%}" for rate in rates),
            f"{report.seconds:.1f}",
        )
    console = Console(highlight=False)
    console.print(Text(title), soft_wrap=True)
    console.print(Text(f"Folds: {next(iter(reports.values())).protocol}"), soft_wrap=True)
    (console if console.is_terminal else Console(width=200)).print(table)


def summarise(eeg: Bunch) -> str:
    n_channels, n_times = len(eeg.ch_names), eeg.data.shape[-1]
    return (
        f"{len(eeg.data)} epochs of {n_times / eeg.sfreq:.3g} s, {n_channels} channel(s) at "
        f"{eeg.sfreq:g} Hz; classes {', '.join(map(str, eeg.target_names))}"
    )
