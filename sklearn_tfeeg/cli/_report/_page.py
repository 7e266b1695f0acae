"""The sections of the report."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from ..._version import __version__
from ...evaluation import Report
from .._compare import HEADINGS, Comparison
from ._figures import example_image, roc_curves
from ._markup import Markup, table, tag

_PACKAGES = ("scikit-learn", "numpy", "scipy", "numba", "scikit-image", "PyWavelets", "edfio")
_MOST_FEATURES = 15
_HEAD = Markup(
    """<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem; border-bottom: 1px solid #ddd }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5rem 0 }
th, td { padding: .2rem .7rem; text-align: left; vertical-align: top }
th[scope=row] { font-weight: normal }
th[scope=col] { border-bottom: 1px solid #888 }
.numbers td, .numbers th + th { text-align: right }
.facts th { color: #666 }
.scroll { overflow-x: auto }
.row { display: flex; flex-wrap: wrap; gap: 0 1.5rem }
.row > * { max-width: 100% }
.caveat { background: #fff3cd; padding: .5rem .8rem }
figure { margin: 0 0 1rem; width: 326px }
figcaption { padding-left: 48px; font-size: 13px }
svg { font-size: 12px }
</style>"""
)


def render(comparison: Comparison, command: str, caveat: str) -> str:
    title = f"{comparison.name}: cross-validation"
    body = [
        tag("h1", title),
        tag("p", caveat, class_="caveat") if caveat else "",
        table([], comparison.facts().items(), "facts"),
        tag("h2", "Scores"),
        table(HEADINGS, comparison.rows()),
        tag(
            "p",
            "Scores pool the test epochs of all folds. The interval is Wilson's, widened "
            "where epochs come in groups. Whatever learns was fitted inside each fold.",
        ),
        *(_recipe(comparison, spec) for spec in comparison.reports),
        tag("h2", "An example of each class"),
        tag(
            "p", f"The first epoch's spectrogram, channel {comparison.eeg.ch_names[0]}, top 50 dB."
        ),
        tag("div", *_examples(comparison.eeg), class_="row"),
        tag("h2", "To repeat this"),
        table([], _provenance(comparison.eeg, command).items(), "facts"),
        tag("p", "Research software, not a medical device."),
    ]
    page = tag("html", tag("head", _HEAD, tag("title", title)), tag("body", *body), lang="en")
    return f"<!doctype html>\n{page}\n"


def _recipe(comparison: Comparison, spec: str) -> Markup:
    eeg, report = comparison.eeg, comparison.reports[spec]
    curves = roc_curves(report, eeg.target, eeg.target_names, comparison.positive)
    panels = [
        tag("div", tag("h3", "Confusion matrix"), _confusion(report, eeg.target_names)),
        tag("div", tag("h3", "ROC"), curves),
        tag("div", tag("h3", "Features chosen most often"), _chosen(report)),
    ]
    settings = table([], _parameters(comparison.models[spec]), "facts")
    details = tag("details", tag("summary", "Parameters"), settings)
    return tag("section", tag("h2", spec), tag("div", *panels, class_="row"), details)


def _confusion(report: Report, target_names: list[str]) -> Markup:
    names = [target_names[code] for code in report.classes]
    rows = [
        [
            name,
            *(
                tag("td", n, style=f"background:rgb(86 180 233/{n / max(row.sum(), 1):.2f})")
                for n in row
            ),
        ]
        for name, row in zip(names, report.confusion_matrix, strict=True)
    ]
    return table(["true \\ predicted", *names], rows)


def _chosen(report: Report) -> Markup:
    if not report.selected:
        return tag("p", "This recipe keeps all its features.")
    rows = [(name, f"{share:.0%}") for name, share in report.selected.items()]
    return table(["feature", "folds"], rows[:_MOST_FEATURES])


def _parameters(model: Any) -> list[tuple[str, str]]:
    return [
        (
            name,
            type(value).__name__
            if hasattr(value, "fit")
            else getattr(value, "__name__", repr(value)),
        )
        for name, value in sorted(model.get_params().items())
        if not name.endswith(("steps", "transformer_list", "verbose", "transform_input"))
    ]


def _examples(eeg: Bunch) -> list[Markup]:
    figures = []
    for code, index in zip(*np.unique(eeg.target, return_index=True), strict=True):
        place = f"epoch {index}"
        if "files" in eeg:
            place = f"{Path(eeg.files[index]).name} at {eeg.onsets[index]:g} s"
        signal = np.atleast_2d(eeg.data[index])[0]
        figures.append(example_image(signal, eeg.sfreq, f"{eeg.target_names[code]} ({place})"))
    return figures


def _provenance(eeg: Bunch, command: str) -> dict[str, str]:
    versions = [f"sklearn-tfeeg {__version__}", f"Python {platform.python_version()}"]
    return {
        "Command": tag("code", command),
        "Data": ", ".join(dict.fromkeys(eeg.files)) if "files" in eeg else eeg.DESCR,
        "Channels": ", ".join(eeg.ch_names),
        "Versions": ", ".join(versions + [f"{name} {version(name)}" for name in _PACKAGES]),
    }
