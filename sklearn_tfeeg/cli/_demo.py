"""``tfeeg demo``."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np

from ..datasets import make_seizure_epochs
from ..datasets._seizure_epochs import _background, _seizures
from ..evaluation import score_events
from ..io._recording import open_recording
from ..io._source import Request
from . import _options
from ._compare import compare
from ._folds import choose_folds
from ._guard import check_outputs
from ._help import Command
from ._report import open_report, typed_command
from ._report._detections import clock, findings, section
from ._report._markup import Markup, tag
from ._report._page import render
from ._summary import as_text

_RECIPES = ("tf_classifier", "adtfd_ifia", "spectrogram_texture", "mspca_hht")
_N_EPOCHS, _N_CHANNELS, _SFREQ = 100, 2, 32
# Of each recording: its length in seconds, and the onset and duration of its seizures.
_TRAINING = [(240, [(60, 30), (170, 30)]), (240, [(90, 40)]), (240, [(40, 30), (150, 40)])]
_NEW = 600, [(100, 40), (290, 30), (480, 50)]
_CAVEAT = "The data is simulated, so these scores say nothing about real recordings."
_RULES = "SzCORE's rules, which join alarms under 90 s apart"
_NEXT = """\
The same on your own recordings:
  tfeeg inspect recordings/
  tfeeg evaluate tf_classifier adtfd_ifia recordings/ --duration 8 --report report.html
  tfeeg train tf_classifier recordings/ --duration 4 --detect sz -o seizures.tfeeg
  tfeeg detect seizures.tfeeg new/ -o found/ --report found.html
  tfeeg score new/ found/"""


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The compiler makes so many objects that collecting them takes a tenth of a first run."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@click.command(cls=Command)
@_options.report
@_collecting_seldom()
def demo(report: str | None) -> None:
    """Compare recipes, then train a detector and find seizures; on simulated EEG, offline."""
    check_outputs([report])
    eeg = make_seizure_epochs(_N_EPOCHS, n_channels=_N_CHANNELS, sfreq=_SFREQ, random_state=0)
    with open_report(report) as page, TemporaryDirectory() as folder:
        click.echo("The first run after installing also compiles the fast loops.", err=True)
        comparison = compare("Simulated EEG", eeg, _RECIPES, choose_folds(eeg, 5, "time"))
        click.echo(f"1. Compare recipes\n\n{as_text(comparison).rstrip()}\n")
        *training, new = _simulate(Path(folder))
        detector = _train(training, Path(folder, "seizures.tfeeg"))
        events = detector.predict(new)
        scores = _show_and_score(events)
        click.echo(f"{_CAVEAT}\n\n{_NEXT}")
        if page is not None:
            detection = _detection_section(new, events, detector.threshold_, scores)
            page.write(render(comparison, typed_command(), _CAVEAT, detection))


def _simulate(folder: Path) -> list[Path]:
    """Write one patient's recordings as EDF+, with EEG like that of `make_seizure_epochs`."""
    from edfio import Edf, EdfAnnotation, EdfSignal

    rng = np.random.default_rng(0)
    plans = [*_TRAINING, _NEW]
    ends = np.cumsum([seconds * _SFREQ for seconds, _ in plans])
    [background] = _background(rng, (1, _N_CHANNELS, ends[-1]), _SFREQ)
    files = [folder / f"run-{number}.edf" for number in range(len(plans))]
    parts = np.split(background, ends[:-1], axis=1)
    for file, samples, (_, seizures) in zip(files, parts, plans, strict=True):
        for onset, duration in seizures:
            [seizure] = _seizures(rng, 1, _N_CHANNELS, duration * _SFREQ, _SFREQ)
            samples[:, onset * _SFREQ : (onset + duration) * _SFREQ] += seizure
        signals = [
            EdfSignal(30 * channel, _SFREQ, label=f"EEG{number}", physical_dimension="uV")
            for number, channel in enumerate(samples, 1)
        ]
        Edf(signals, annotations=[EdfAnnotation(*span, "sz") for span in seizures]).write(file)
    return files


def _train(files: list[Path], model: Path) -> Any:
    """Fit a detector, and return it as loaded from the file `model`."""
    from ..detection import EventDetector
    from ..io import load_model, save_model

    click.echo("2. Train a detector\n")
    save_model(EventDetector(label="sz").fit(files), model)
    detector = load_model(model)
    n_seizures = sum(len(seizures) for _, seizures in _TRAINING)
    click.echo(
        f"It learned from {n_seizures} seizures in {len(files)} recordings of one simulated "
        f"patient.\nIts threshold is {detector.threshold_:.2f}. It was saved to a temporary file "
        "and loaded again.\n"
    )
    return detector


def _show_and_score(events: Any) -> str:
    """Print the found events beside the true ones, and return their scores in words."""
    seconds, true = _NEW
    click.echo(f"3. Find seizures in {seconds // 60} new minutes of that patient\n")
    for name, spans in ("true", true), ("found", events):
        listed = ", ".join(f"{clock(onset)} for {duration:.0f} s" for onset, duration, *_ in spans)
        click.echo(f"{name:<7}{listed or 'none'}")
    scores = score_events(true, events)
    text = (
        f"{scores.event['found']} of {len(true)} seizures found, with "
        f"{scores.event['false_alarms']} false alarm(s). By second, sensitivity is "
        f"{scores.sample['sensitivity']:.1%} and specificity {scores.sample['specificity']:.1%}."
    )
    click.echo(f"\n4. Score them by {_RULES}\n\n{text}\n")
    return text


def _detection_section(file: Path, events: Any, threshold: float, scores: str) -> list[Markup]:
    recording = open_recording(file, Request())
    drawn = section("A new simulated recording", recording, events, threshold, _NEW[1])
    facts = {"Threshold": f"{threshold:.2f}", "Scores": scores, "Scored by": _RULES}
    return [tag("h2", "Detection"), *findings([drawn], facts)]
