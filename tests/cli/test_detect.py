import io
import json
import shutil
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli._report._detections import render, section
from sklearn_tfeeg.cli._report._strips import mean_power
from sklearn_tfeeg.detection._events import Event, Events
from sklearn_tfeeg.io.labels._szcore import write_events
from tests.io.files import write_edf, write_text

HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
LABELS = "onset\tduration\teventType\n60\t20\tsz\n"


def write_night(file, seed, height=150, flat=False):
    """Simulated: two minutes of noise, with a rhythm from 60 to 80 s."""
    signals = np.random.default_rng(seed).normal(size=(2, 120 * 64)) * 30
    signals[:, 60 * 64 : 80 * 64] += height * np.sin(2 * np.pi * 5 * np.arange(20 * 64) / 64)
    if flat:
        signals[:, 95 * 64 : 110 * 64] = 0
    return write_edf(Path(file), signals, 64)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    files = [write_night(folder / f"{seed}.edf", seed) for seed in range(3)]
    detector = tf.EventDetector(label="sz", threshold=0.6).fit(files, [[(60, 20)]] * 3)
    tf.io.save_model(detector, folder / "model.tfeeg")
    return folder / "model.tfeeg"


@pytest.fixture
def detect(tfeeg, trained):
    shutil.copy(trained, "model.tfeeg")
    write_night("night/a_eeg.edf", 10, flat=True)
    write_text(Path("night/a_events.tsv"), LABELS)
    write_night("night/b.edf", 11, height=0)
    return lambda line, *more, code=0: tfeeg(f"detect model.tfeeg {line}", *more, code=code)


def test_the_tables_hold_the_detectors_events(detect):
    said = detect("night -o found").stdout
    table = pd.read_csv("found/a_events.tsv", sep="\t")
    [event] = tf.io.load_model("model.tfeeg").predict("night/a_eeg.edf")
    assert table[["onset", "duration", "confidence"]].to_numpy()[0] == pytest.approx(
        event, abs=0.01
    )
    assert abs(event.onset - 60) < 6 and table.eventType.tolist() == ["sz"]
    quiet = "0.00\t120.00\tbckg\tn/a\tn/a\t"
    assert Path("found/b_events.tsv").read_text().startswith(HEADER + quiet)
    [flag] = json.loads(Path("found/a_flagged.json").read_text())
    assert flag["reason"] == "flat" and abs(flag["onset"] - 95) < 4
    assert "flagged as flat" in said and "1 event(s) of sz in 2 recording(s)" in said


def test_a_warning_of_the_gain_names_its_recording(detect):
    faint = np.random.default_rng(0).normal(size=(2, 120 * 64)) * 2
    write_edf(Path("night/faint.edf"), faint, 64)
    said = detect("night -o found").stderr.splitlines()
    [warning] = [line for line in said if "--gain" in line]
    assert warning.startswith(f"Warning: {Path('night/faint.edf')}: The signals are")


def test_an_event_is_not_rounded_past_the_end():
    stream = io.StringIO()
    write_events(stream, [(0.006, 9.996, 0.5)], "sz", 10.002, datetime(2000, 1, 2, 3, 4, 5, 6))
    assert stream.getvalue() == HEADER + "0.01\t9.99\tsz\t0.50\tn/a\t2000-01-02 03:04:05\t10.00\n"


@pytest.mark.parametrize(
    "line",
    [
        "night -o night",
        "night -o link",
        "night/b.edf -o night/../night",  # it has no labels yet
        "deep/sub/c_eeg.edf -o deep",  # BIDS would inherit the table
        "deep/a.edf -o night",  # another recording's
        "night -o linked",
        "night -o found --report night/a_events.tsv",
        "night -o found --report model.tfeeg",
    ],
)
def test_labels_are_never_written(detect, line):
    write_night("deep/sub/c_eeg.edf", 1)
    write_night("deep/a.edf", 1)
    Path("link").symlink_to("night")
    Path("linked").mkdir()
    Path("linked/a_events.tsv").symlink_to("../night/a_events.tsv")
    before = set(Path().rglob("*"))
    assert "Give" in detect(line, code=1).stderr
    assert Path("night/a_events.tsv").read_text() == LABELS and set(Path().rglob("*")) == before


def test_bad_files_stop_no_other_and_workers_change_nothing(detect):
    write_night("other/b.edf", 12)
    write_text(Path("night/0.edf"), "no EDF")
    for n_jobs in (1, 2):
        said = detect(f"night other/b.edf gone.edf -o {n_jobs} -j {n_jobs}", code=1).stderr
        assert "2 file(s) failed: gone.edf, 0.edf" in said
    for name in ("a", "night/b", "other/b"):
        one, two = (Path(f"{n_jobs}/{name}_events.tsv").read_text() for n_jobs in (1, 2))
        assert one == two and ("bckg" in one) == (name == "night/b")


def test_a_rerun_skips_what_the_same_model_finished(detect):
    line = "night -o found --skip-finished --report found.html"
    detect("night -o found")
    assert "Skipped 2" in detect("night -o found --skip-finished").stdout
    assert "Skipped" not in detect(line).stdout  # nothing was drawn yet
    page = Path("found.html").read_text()
    assert "Skipped 2" in detect(line).stdout and Path("found.html").read_text() == page
    for output in map(Path, ["found/a_events.tsv", "found/a_flagged.json"]):
        content = output.read_text()
        output.unlink()
        assert "Skipped 1" in detect(line).stdout and output.read_text() == content
    detector = tf.io.load_model("model.tfeeg")
    detector.min_duration = 100
    tf.io.save_model(detector, "model.tfeeg")
    assert "Skipped" not in detect(line).stdout
    assert "bckg" in Path("found/a_events.tsv").read_text()


def test_the_threshold_can_be_overridden(detect):
    detect("night/b.edf -o found")
    detect("night/b.edf -o found --skip-finished --threshold 1e-12")
    assert "\tsz\t" in Path("found/b_events.tsv").read_text()


def tone(seconds, sfreq=32):
    """At 4 Hz, and after half the time at 10 Hz."""

    def samples(start, stop):
        times = np.arange(start, stop) / sfreq
        return np.sin(2 * np.pi * np.where(times < seconds / 2, 4, 10) * times)[None]

    stretches = np.array([[0, 0, seconds * sfreq]])
    return SimpleNamespace(
        sfreq=sfreq, stretches=stretches, samples=samples, ch_names=["<b>C3"], unit="uV"
    )


def test_the_strip_puts_power_at_its_time_and_frequency():
    power, spacing = mean_power(tone(100), 125, 10)
    assert (power[:, :8].argmax(axis=0) * spacing).tolist() == [4] * 4 + [10] * 4
    assert np.isnan(power[:, 8:]).all()


def test_a_day_of_many_events_makes_a_small_page():
    times = np.arange(86_400.0)
    found = [Event(onset, 9, 0.9) for onset in range(0, 86_000, 40)]
    events = Events(found, "sz", 86_400, None, [], times, np.sin(times) ** 2)
    page = render([section("<i>day", tone(86_400), events, 0.5)], {})
    assert len(page) < 200_000 and "the first 200 of 2150" in page
    assert "<i>" not in page and "<b>" not in page and "&lt;b&gt;C3" in page


@pytest.mark.parametrize("width", [360, 1200])
def test_the_report_in_a_browser(detect, width):
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    detect("night -o found --report found.html")
    with api.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(Path("found.html").absolute().as_uri())
        strip = page.locator("#recording-0 .strip").first
        whole, true = (strip.locator(part).bounding_box() for part in ("image", ".true rect"))
        assert (true["x"] - whole["x"]) / whole["width"] == pytest.approx(60 / 120, abs=0.01)
        assert true["width"] / whole["width"] == pytest.approx(20 / 120, abs=0.02)
        assert page.locator("figure.traces").count() == strip.locator(".flagged rect").count() == 1
        assert page.evaluate("document.documentElement.scrollWidth") <= width
