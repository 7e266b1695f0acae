"""Every form of the same events reaches `fit`, the scores and the command alike."""

from datetime import UTC, datetime, timedelta

import edfio
import numpy as np
import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli._detecting import read_study
from sklearn_tfeeg.detection._recordings import load_labelled
from tests.detection.test_detector import NAMES, RATE, recording
from tests.io.files import write_text

mne, pd = pytest.importorskip("mne"), pytest.importorskip("pandas")

DATE = datetime(2020, 3, 1, 22, tzinfo=UTC)
ROWS = [(0, 60, "bckg"), (60, 25, "sz_foc_ia"), (85, 45, "bckg")]
ONSETS, DURATIONS, LABELS = map(np.array, zip(*ROWS, strict=True))
FORMS = {
    "rows": lambda _: ROWS,
    "bare": lambda _: np.array([[60, 25]]),
    "frame": lambda _: pd.DataFrame({"eventType": LABELS, "duration": DURATIONS, "onset": ONSETS}),
    "frame of ends": lambda _: pd.DataFrame({"start_ms": [60_000], "end_ms": [85_000]}),
    "frame by position": lambda _: pd.DataFrame(ROWS),
    "frame of kinds": lambda _: pd.DataFrame(ROWS, columns=["onset", "duration", "kind"]),
    "undated": lambda _: mne.Annotations(ONSETS, DURATIONS, LABELS),
    "dated": lambda _: mne.Annotations(ONSETS + 50, DURATIONS, LABELS, DATE),
    "dated earlier": lambda _: mne.Annotations(
        ONSETS + 150, DURATIONS, LABELS, DATE - timedelta(seconds=100)
    ),
    "frame of dates": lambda _: FORMS["dated"](_).to_data_frame(),
    "file": lambda folder: write_text(folder / "a.csv", "onset,duration,label\n60,25,sz\n"),
}


def load(recordings, events=None, label=None):
    labelled, label, _ = load_labelled(
        recordings, events, None, label=label, ch_names=None, sfreq=RATE
    )
    return [one.spans for one in labelled], label


def cropped_raw(seed=0, date=DATE):
    """Its first sample is 50 s after its date."""
    info = mne.create_info(NAMES, RATE, "eeg")
    raw = mne.io.RawArray(recording(seed) * 1e-6, info, 50 * RATE, verbose="error")
    return raw.set_meas_date(date)


def write_annotated(file, *annotations):
    file.parent.mkdir(parents=True, exist_ok=True)
    signals = [
        edfio.EdfSignal(row, RATE, label=name, physical_dimension="uV")
        for row, name in zip(recording(0), NAMES, strict=True)
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*one) for one in annotations]).write(file)


@pytest.fixture(scope="module")
def detector():
    unfitted = tf.EventDetector(label="sz", threshold=0.7)
    return unfitted.fit([cropped_raw(1), cropped_raw(2)], [ROWS] * 2)


@pytest.fixture(scope="module")
def found(detector):
    return detector.predict(cropped_raw())


@pytest.mark.parametrize("form", FORMS)
def test_fit_and_the_scores_read_each_form_alike(form, found, tmp_path):
    events = FORMS[form](tmp_path)
    assert load(cropped_raw(), events)[0] == [[(60, 85)]]
    expected = tf.evaluation.score_events([(60, 25)], found).sample
    assert tf.evaluation.score_events(events, found).sample == expected
    assert expected["sensitivity"] > 0.9


@pytest.mark.parametrize("date", [DATE, None])
def test_a_cropped_raw_brings_its_own_events(date, found):
    raw = cropped_raw(date=date).set_annotations(mne.Annotations([5, 60], [2, 25], ["BAD", "sz"]))
    assert load(raw) == ([[(60, 85)]], "sz")
    assert load(raw, raw.annotations.copy(), "sz")[0] == [[(60, 85)]]
    assert tf.evaluation.score_events(raw, found).sample["sensitivity"] > 0.9


def test_dated_annotations_are_placed_in_a_file_too(tmp_path):
    cropped_raw().save(tmp_path / "a_raw.fif", verbose="error")
    assert load(tmp_path / "a_raw.fif", FORMS["dated earlier"](None))[0] == [[(60, 85)]]


def test_dates_without_a_start_are_refused():
    with pytest.raises(ValueError, match="states no start"):
        load(recording(0), FORMS["frame of dates"](None))


@pytest.mark.parametrize("label", ["sz", None])
def test_annotations_in_patients_folders_outrank_the_folders(tmp_path, label):
    write_annotated(tmp_path / "north/night.edf", (60, 25, "sz"))
    write_annotated(tmp_path / "south/night.edf", (60, 25, "sz@@T3"), (60, 25, "sz@@T4"))
    assert load(tmp_path, label=label) == ([[(60, 85)]] * 2, "sz")
    assert read_study([tmp_path], "sz", {}).events == [[(60, 25, "sz")]] * 2


def test_events_beyond_the_end_get_one_warning_everywhere():
    events, message = [(60, 25), (120, 30), (5000, 9)], r"1 true event\(s\) outside.* 1 cut short"
    with pytest.warns(UserWarning, match=message):
        assert load(recording(0), events)[0] == [[(60, 85), (120, 130)]]
    with pytest.warns(UserWarning, match=message):
        tf.evaluation.score_events(events, [], recording_duration=130)


def test_cross_validation_does_not_take_background_rows_for_events():
    detector, recordings = tf.EventDetector(sfreq=RATE), [recording(seed) for seed in range(4)]
    scores = tf.evaluation.evaluate_detector(detector, recordings, [ROWS] * 4, list("abab"), cv=2)
    assert scores.sample["found"] + scores.sample["missed"] == 4 * 25


@pytest.mark.parametrize("date", [DATE, None])
def test_a_cropped_raws_annotations_are_scored_from_its_first_sample(date, detector):
    marks = mne.Annotations([5, 60], [2, 25], ["blink", "sz"])
    raw = cropped_raw(date=date).set_annotations(marks)
    found = detector.predict(raw)
    expected = tf.evaluation.score_events([(60, 25)], found).sample
    assert expected["sensitivity"] > 0.9
    for events in (raw.annotations, raw.annotations[1:], marks):
        assert tf.evaluation.score_events(events, found).sample == expected
        assert load(raw, events, "sz")[0] == [[(60, 85)]]
    assert tf.evaluation.score_events(raw, raw.annotations).sample["f1"] == 1


def test_the_log_level_of_mne_is_left_alone(detector, tmp_path, monkeypatch):
    raw, file = cropped_raw(), tmp_path / "a-annot.fif"
    mne.Annotations([60], [25], ["sz"]).save(file)
    levels = []
    monkeypatch.setattr(mne.utils.logger, "setLevel", levels.append)
    assert tf.evaluation.score_events(file, detector.predict(raw)).event["found"] == 1
    assert levels == []


@pytest.mark.parametrize("form", ["frame", "undated"])
def test_a_table_is_the_events_of_one_recording(form):
    events = FORMS[form](None)
    assert load([recording(0)], events)[0] == [[(60, 85)]]
    with pytest.raises(ValueError, match=r"3 recording\(s\), 1 list\(s\) of events"):
        load([recording(0)] * 3, events)
