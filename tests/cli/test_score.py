import io
import json
import warnings
from datetime import datetime

import numpy as np
import pytest

from sklearn_tfeeg.cli._detecting import fit_detector, read_study
from sklearn_tfeeg.io.labels._szcore import write_events
from tests.evaluation.test_event_scores import counts, table
from tests.io.files import write_edf
from tests.io.test_label_files import NAME, REGISTRATION, SEIZURE, siena


@pytest.fixture
def patients(tmp_path, rng):
    """Simulated: a 5 Hz rhythm for 30 s. The first has its own rate and order of channels."""
    for number, onset in enumerate((40, 70, 55, 60)):
        sfreq, names = (128, ["C4", "C3"]) if number == 0 else (64, ["C3", "C4"])
        times = np.arange(130 * sfreq) / sfreq
        rhythm = 120 * np.sin(2 * np.pi * 5 * times) * (abs(times - onset - 15) < 15)
        signals = rng.normal(0, 20, (2, len(times))) + rhythm
        write_edf(tmp_path / f"eeg/sub-{number}_eeg.edf", signals, sfreq, names=names)
        rows = (onset, 30, "sz_foc_ia"), (5, 5, "impd")
        table(tmp_path / f"eeg/sub-{number}_events.tsv", *rows, seconds=130)
    return tmp_path / "eeg"


def test_score(tfeeg, tmp_path):
    table(tmp_path / "true/a_events.tsv", (100, 40, "sz"))
    table(tmp_path / "found/a_events.tsv", (900, 10, "sz"))
    record = json.loads(tfeeg("score true found --json").stdout)
    assert counts(record["event"]) == (0, 1, 1) and record["event"]["delay"] is None
    assert "unnamed 0 1 1 0.0% 0.0% 0.0% 24.00 n/a" in " ".join(
        tfeeg("score true found").stdout.split()
    )
    assert "The types are sz" in tfeeg("score true found --label spike", code=1).stderr
    assert "does not exist" in tfeeg("score true lost", code=1).stderr


@pytest.mark.parametrize("reference", ["true", "true/PN06/Seizures-list-PN06.txt"])
@pytest.mark.parametrize("listed_start", ["23.59.30", "20.59.30"])
@pytest.mark.parametrize("name", ["PN06-1", "PN06"])
def test_siena_is_scored_as_it_is_learned(tfeeg, tmp_path, reference, listed_start, name):
    text = NAME.replace("PN06", "PNO6") + REGISTRATION.replace("23.59.30", listed_start) + SEIZURE
    recording = siena(tmp_path / "true", text) / "PN06" / "PN06-1.edf"
    recording.rename(recording.with_stem(name))
    table(tmp_path / f"found/{name}_events.tsv", (20, 20, "sz"), seconds=60)
    result = tfeeg(f"score {reference} found --json")
    record = json.loads(result.stdout)
    assert counts(record["event"]) == (1, 0, 0) and record["sample"]["f1"] == 1
    assert list(record["subjects"]) == ["PN06"]
    assert ("the recording itself says" in result.stderr) == (listed_start != "23.59.30")


def test_one_table_is_looked_up_in_a_list_without_recordings(tfeeg, tmp_path):
    first = NAME + REGISTRATION + SEIZURE
    second = first.replace("PN06-1", "PN06-2").replace("23.59.50", "00.00.00")
    (tmp_path / "Seizures-list-PN06.txt").write_text(first + second)
    table(tmp_path / "PN06-2_events.tsv", (30, 10, "sz"), seconds=60)
    record = json.loads(tfeeg("score Seizures-list-PN06.txt PN06-2_events.tsv --json").stdout)
    assert counts(record["event"]) == (1, 0, 0) and record["sample"]["f1"] == 1


@pytest.mark.parametrize("zone", ["", "+01:00"])
def test_the_found_table_corrects_the_start_in_a_list(tfeeg, tmp_path, zone):
    registration = REGISTRATION.replace("23.59.30", "23.59.00")
    (tmp_path / "Seizures-list-PN06.txt").write_text(NAME + registration + SEIZURE)
    write_events(stream := io.StringIO(), [(20, 20, 1)], "sz", 60, datetime(2016, 1, 1, 23, 59, 30))
    (tmp_path / "PN06-1_events.tsv").write_text(stream.getvalue().replace(":30", f":30{zone}"))
    result = tfeeg("score Seizures-list-PN06.txt PN06-1_events.tsv --json")
    assert json.loads(result.stdout)["sample"]["f1"] == 1
    assert "the recording itself says 23:59:30" in " ".join(result.stderr.split())


def test_a_table_stands_in_for_a_faulty_entry_of_a_list(tfeeg, tmp_path):
    siena(tmp_path / "true", NAME + REGISTRATION + SEIZURE.replace("00.00.10", "23.59.40"))
    for folder in ("true/PN06", "found"):
        table(tmp_path / folder / "PN06-1_events.tsv", (20, 20, "sz"), seconds=60)
    assert counts(json.loads(tfeeg("score true found --json").stdout)["event"]) == (1, 0, 0)


def test_a_detector_is_cross_validated(tfeeg, patients):
    record = json.loads(tfeeg("evaluate tf_classifier eeg --detect sz --cv 2 --json").stdout)
    assert counts(record["event"]) == (4, 0, 0) and record["n_early"] == 0
    assert record["sample"]["balanced_accuracy"] > 0.85
    assert list(record["subjects"]) == [f"sub-{number}" for number in range(4)]
    assert "mean nothing" in record["notes"][-1]


def test_the_options_reach_the_detector(patients):
    how = {"duration": 2, "overlap": 0.5, "channels": ["C3"]}
    detector = fit_detector("tf_classifier", [patients], "sz", how, threshold=0.7)
    assert (detector.duration, detector.step, detector.threshold_) == (2, 1.5, 0.7)
    assert list(detector.ch_names_) == ["C3"]


@pytest.mark.parametrize("names", [["C3", "C4"], ["EEG C3-REF", "EEG C4-REF"]])
def test_a_dead_or_renamed_channel_is_kept(patients, rng, names):
    write_edf(
        patients / "sub-2_eeg.edf", rng.normal(0, 20, (2, 8320)) * [[0], [1]], 64, names=names
    )
    with warnings.catch_warnings(action="ignore"):
        recordings = read_study([patients], "sz", {}).recordings
    assert [recording.ch_names for recording in recordings] == [["C4", "C3"]] * 4


def test_class_folders_are_events(study):
    read = read_study([study], "sz", {})
    assert read.events == [[(0, 32, "background")]] * 3 + [[(0, 32, "seizure")]] * 3
    assert read.window == {}


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--detect spike", 1, "The labels are impd, sz_foc_ia"),
        ("--detect sz --offset 0", 2, "--offset does not go"),
        ("--detect sz --events none", 2, "Leave out --events"),
        ("--detect sz --overlap 4", 2, "under the window's 4 s"),
        ("--detect sz --split random", 2, "Leave out --split"),
        ("--detect sz --report a.html", 2, "--report does not go"),
        ("--detect sz --threshold 0.5 --false-alarms 0", 2, "Give one of them"),
        ("--detect sz -o eeg/sub-0_events.tsv", 1, "is also an input"),
        ("--sensitivity 0.9", 2, "goes with --detect"),
    ],
)
def test_what_cannot_apply_is_refused(tfeeg, patients, options, code, message):
    assert message in tfeeg(f"evaluate tf_classifier eeg {options}", code=code).stderr
