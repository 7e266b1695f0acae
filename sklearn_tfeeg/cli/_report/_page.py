"""The report of a cross-validation, and the frame of every page."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from ..._version import __version__
from ...evaluation import Report
from ...evaluation._report import Table
from .. import _summary
from .._compare import Comparison
from .._targets import has_classes
from ._figures import example_image, predicted_against_true, roc_curves
from ._markup import Markup, table, tag

_PACKAGES = ("scikit-learn", "numpy", "scipy", "numba", "scikit-image", "PyWavelets", "edfio")
_MOST_FEATURES = 10
_ABOUT_CLASSES = (
    "\N{LEFT DOUBLE QUOTATION MARK}balanced\N{RIGHT DOUBLE QUOTATION MARK} is the mean "
    "sensitivity of the classes. The interval is Wilson's, widened where epochs come in groups."
)
_ABOUT_NUMBERS = (
    "R2 is the share of the target's variance that is explained. MAE and RMSE are the mean "
    "absolute error and the root of the mean squared error, in the target's unit."
)
_HEAD = Markup(
    """<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem; border-bottom: 1px solid #ddd }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5rem 0 }
th, td { padding: .2rem .55rem; text-align: left; vertical-align: top }
th[scope=row] { font-weight: normal }
th[scope=col] { border-bottom: 1px solid #888 }
.numbers { font-size: 14px }
.numbers td, .numbers th + th { text-align: right; white-space: nowrap }
.scores tr:last-child > * { color: #555; border-top: 1px solid #ddd }
.facts th { color: #666; padding-left: 0 }
.facts td { overflow-wrap: anywhere }
/* A shadow at the edge shows that a table goes on. */
.scroll { overflow-x: auto; background: linear-gradient(to left, #fff 50%, #fff0) right / 40px 100%
  no-repeat local, linear-gradient(to left, #0003, #0000) right / 14px 100% no-repeat }
.row { display: flex; flex-wrap: wrap; gap: 0 1.5rem }
.row > * { max-width: 100% }
.caveat { background: #fff3cd; padding: .5rem .8rem }
.note { color: #555; font-size: 13px }
summary { cursor: pointer; padding: .2rem 0 }
figure { margin: 0 0 1rem; width: 310px; max-width: 100% }
figure.image { width: 364px }
figcaption { padding-left: 52px; font-size: 13px }
svg { font-size: 12px; max-width: 100% }
.files th[scope=row], section h2 { overflow-wrap: anywhere }
section[id] h2 { font-size: 1.15rem }
.strip { padding: 8px 18px 0 72px }
.strip > svg { display: block; overflow: visible; font-size: 11px }
figure.traces { width: auto; break-inside: avoid }
.traces h3 { font-size: 1em; margin: 1rem 0 0 }
.traces figcaption { padding-left: 72px; color: #555 }
@media (max-width: 40rem) {
  body { margin-top: 1rem; font-size: 14px }
  h1 { font-size: 1.5rem }
  .numbers { font-size: 12px }
  th, td { padding: .2rem .3rem }
  .facts th, .facts td { display: block; padding: 0 }
  .facts td { padding-bottom: .4rem }
}
</style>"""
)


def render(comparison: Comparison, command: str, caveat: str = "", more: Sequence[str] = ()) -> str:
    """The page of a comparison. `caveat` stands out at the top; `more` are further sections."""
    title = f"{comparison.name}: cross-validation"
    breakdowns = _summary.breakdowns(comparison)
    by_class = has_classes(comparison.eeg)
    people = comparison.over_people()
    body = [
        tag("p", caveat, class_="caveat") if caveat else "",
        table([], _summary.facts(comparison).items(), "facts"),
        "" if people is None else _people_section(people),
        tag("h2", "Scores" if people is None else "One answer for each epoch"),
        *(tag("p", text, class_="caveat") for text in _summary.caveats(comparison)),
        _numbers(_summary.scores(comparison), "scores"),
        tag(
            "p",
            f"{_summary.baseline_note(comparison)} Scores pool the test epochs of all folds; "
            f"{_ABOUT_CLASSES if by_class else _ABOUT_NUMBERS} Whatever learns was fitted "
            "inside each fold.",
            class_="note",
        ),
        *_differences(comparison),
        *(_recipe_section(comparison, spec, breakdowns) for spec in comparison.reports),
        tag(
            "h2", "An example of each class" if by_class else "The lowest, middle and highest value"
        ),
        tag("p", f"The first epoch's spectrogram, channel {comparison.eeg.ch_names[0]}."),
        tag("div", *_examples(comparison.eeg), class_="row"),
        *more,
        tag("h2", "To repeat this"),
        table([], _provenance(comparison.eeg, command).items(), "facts"),
    ]
    return as_page(title, body)


def as_page(title: str, parts: Sequence[str]) -> str:
    body = [tag("h1", title), *parts, tag("p", "Research software, not a medical device.")]
    page = tag("html", tag("head", _HEAD, tag("title", title)), tag("body", *body), lang="en")
    return f"<!doctype html>\n{page}\n"


def _numbers(rows: _summary.Rows, kind: str = "") -> Markup:
    return table(rows[0], rows[1:], f"numbers {kind}".strip())


def _differences(comparison: Comparison) -> list[Markup]:
    paired = _summary.differences(comparison)
    if paired is None:
        return []
    title, rows = paired
    return [tag("h3", title), _numbers(rows)]


def _people_section(people: Comparison) -> Markup:
    """The scores, verdicts and pictures of a comparison over people."""
    verdicts, panels = [], []
    for spec, report in people.reports.items():
        kind = "verdict" if report.beats_baseline else "caveat"
        verdicts.append(tag("p", f"{spec}: {report.verdict}", class_=kind))
        verdicts += [tag("p", f"{spec}: {text}", class_="caveat") for text in report.artefacts]
        if isinstance(report, Report):
            panel = _confusion(report, people.eeg.target_names)
        else:
            panel = predicted_against_true(report, people.paired_over)
        panels.append(tag("div", tag("h3", spec), panel))
    return tag(
        "section",
        tag("h2", _summary.people_title(people)),
        _numbers(_summary.people_scores(people)),
        *verdicts,
        tag("div", *panels, class_="row"),
        *_differences(people),
        tag(
            "p",
            f"Each {people.paired_over}'s epochs are pooled into one answer, from a model that "
            f"never saw them. The intervals count {people.paired_over}s.",
            class_="note",
        ),
    )


def _recipe_section(
    comparison: Comparison, spec: str, breakdowns: dict[str, dict[str, Table]]
) -> Markup:
    eeg, report = comparison.eeg, comparison.reports[spec]
    panels: dict[str, Markup] = {}
    if isinstance(report, Report):
        panels["Confusion matrix"] = _confusion(report, eeg.target_names)
        panels["ROC"] = roc_curves(report, eeg.target_names, comparison.positive)
    else:
        panels["Predicted against true"] = predicted_against_true(report)
    panels["Features chosen most often"] = _selected_features(report.selected)
    if report.expert_weights:
        weights = [(name, f"{share:.0%}") for name, share in report.expert_weights.items()]
        panels["Experts' weights"] = table(["expert", "mean over folds"], weights)
    details = {
        f"Scores by {noun}": _numbers(_summary.all_scores(noun, tables[spec]))
        for noun, tables in breakdowns.items()
    }
    details["Parameters"] = table([], _parameters(comparison.models[spec]), "facts")
    return tag(
        "section",
        tag("h2", spec),
        tag("p", report.verdict),
        tag(
            "div",
            *(tag("div", tag("h3", title), panel) for title, panel in panels.items()),
            class_="row",
        ),
        *(tag("details", tag("summary", title), inside) for title, inside in details.items()),
    )


def _confusion(report: Report, target_names: list[str]) -> Markup:
    names = [target_names[code] for code in report.classes]
    rows = []
    for name, counts in zip(names, report.confusion_matrix, strict=True):
        shares = counts / max(counts.sum(), 1)
        cells = [
            tag("td", count, style=f"background:rgb(86 180 233/{share:.2f})")
            for count, share in zip(counts, shares, strict=True)
        ]
        rows.append([name, *cells])
    return table(["true \\ predicted", *names], rows)


def _selected_features(selected: dict[str, float]) -> Markup:
    if not selected:
        return tag("p", "This recipe keeps all its features.")
    rows = [(name, f"{share:.0%}") for name, share in selected.items()]
    return table(["feature", "folds"], rows[:_MOST_FEATURES])


def _parameters(model: Any) -> list[tuple[str, str]]:
    """Each parameter's name and value; steps and functions go by their names."""
    rows = []
    for name, value in sorted(model.get_params().items()):
        if name.endswith(("steps", "transformer_list", "verbose", "transform_input")):
            continue
        if hasattr(value, "fit"):
            rows.append((name, type(value).__name__))
        else:
            rows.append((name, getattr(value, "__name__", repr(value))))
    return rows


def _examples(eeg: Bunch) -> list[Markup]:
    """A spectrogram for each class, or for the lowest, middle and highest value."""
    figures = []
    _, firsts = np.unique(eeg.target, return_index=True)
    if not has_classes(eeg):
        firsts = firsts[sorted({0, len(firsts) // 2, len(firsts) - 1})]
    for index in firsts:
        value = eeg.target[index]
        name = eeg.target_names[value] if has_classes(eeg) else f"{value:g}"
        place = f"epoch {index}"
        if "files" in eeg:
            place = f"{Path(eeg.files[index]).name} at {eeg.onsets[index]:g} s"
        signal = np.atleast_2d(eeg.data[index])[0]
        figures.append(example_image(signal, eeg.sfreq, f"{name} ({place})"))
    return figures


def _provenance(eeg: Bunch, command: str) -> dict[str, str]:
    versions = [f"sklearn-tfeeg {__version__}", f"Python {platform.python_version()}"]
    return {
        "Command": tag("code", command),
        "Data": ", ".join(dict.fromkeys(eeg.files)) if "files" in eeg else eeg.DESCR,
        "Channels": ", ".join(eeg.ch_names),
        "Versions": ", ".join(versions + [f"{name} {version(name)}" for name in _PACKAGES]),
    }
