"""MNE's events, Siena's lists, and tables with their own column of types."""

import numpy as np
import pytest

from sklearn_tfeeg.detection._recordings import open_labelled_files
from sklearn_tfeeg.io import read_epochs

from .files import clock, patch, write_edf, write_text

REGISTRATION = "Registration start time: 23.59.30\nRegistration end time:  00.00.30\n"
SEIZURE = "Seizure start time: 23.59.50\nSeizure end time: 00.00.10\n"
NAME = "File name: PN06-1.edf\n"


def siena(folder, text, start="23.59.30"):
    file = patch(write_edf(folder / "PN06" / "PN06-1.edf", clock(60)), 176, start.encode())
    head = "PN06\n\nData Sampling Rate: 100 Hz\n\nChannel 1: C3  \n\nSeizure n 1\n"
    write_text(file.with_name("Seizures-list-PN06.txt"), (head + text).replace("\n", "\r\n"))
    return folder


def seizures(folder, **options):
    [found] = open_labelled_files([folder], "sz", **options).annotations
    return [one[:2] for one in found]


@pytest.mark.parametrize(
    "old, new",
    [
        ("", ""),
        ("PN06-1", "PNO6-1"),
        ("PN06-1", "PN06-"),
        ("PN06-1", "PN06"),
        (": 23.59.30", ":2 3.59.30"),
        ("23.59.50", "23:59.50"),
        ("Seizure start", "\nSeizure n 1:\nStart"),
        ("Seizure end", "End"),
    ],
)
def test_siena_is_read_across_midnight_and_despite_its_slips(tmp_path, old, new):
    root = siena(tmp_path, (NAME + REGISTRATION + SEIZURE).replace(old, new))
    eeg = read_epochs(root, duration=10)
    assert (eeg.target_names[1], eeg.target.tolist()) == ("seizure", [0, 0, 1, 1, 0, 0])
    assert seizures(root, events=root / "PN06" / "Seizures-list-PN06.txt") == [(20, 20)]


@pytest.mark.parametrize(
    "old, new, said",
    [
        ("00.00.10", "01.00.10", "hour is taken for a slip"),
        ("23.59.30", "20.59.30", "counted from the latter"),
        ("23.59.50", "23.59.44 (CLINICAL ONSET); 23.59.50 (ELECTRIC ONSET)", "the last is used"),
        ("00.00.10", "00.00.20 opure 00.00.10", "the last is used"),
    ],
)
def test_a_doubtful_time_of_siena_is_settled_with_a_warning(tmp_path, old, new, said):
    with pytest.warns(UserWarning, match=said):
        found = seizures(siena(tmp_path, (NAME + REGISTRATION + SEIZURE).replace(old, new)))
    assert found == [(20, 20)]


def test_a_registration_holds_for_later_seizures_and_for_a_blanked_header(tmp_path):
    later = "Seizure n 2\n" + NAME + "Seizure start time: 00.00.20\nSeizure end time: 00.00.25\n"
    root = siena(tmp_path, NAME + REGISTRATION + SEIZURE + later, start="00.00.00")
    assert seizures(root) == [(20, 20), (50, 5)]


@pytest.mark.parametrize(
    "text, cause",
    [
        (NAME + SEIZURE, "lacks the registration's start"),
        (NAME + REGISTRATION + SEIZURE.replace("23.59.50", "late"), "line 11 needs"),
        (NAME + REGISTRATION + SEIZURE.replace("00.00.10", "23.59.40"), "ends before it starts"),
    ],
)
def test_a_faulty_list_of_siena_is_refused(tmp_path, text, cause):
    with pytest.raises(ValueError, match=f"PN06.txt.*{cause}"):
        read_epochs(siena(tmp_path, text), duration=10)


@pytest.mark.parametrize("name", ["run-eve.fif", "run_raw-eve.fif", "run.eve"])
def test_mne_events_give_the_epochs_that_mne_cuts(tmp_path, rng, name):
    mne = pytest.importorskip("mne")
    with mne.use_log_level("error"):
        info = mne.create_info(["O1", "O2"], 100, "eeg")
        raw = mne.io.RawArray(rng.normal(size=(2, 1000)) * 1e-5, info, first_samp=345)
        raw.save(tmp_path / "run_raw.fif")
        events = np.array([[400, 0, 2], [900, 0, 1]])
        mne.write_events(tmp_path / name, events)
        expected = mne.Epochs(raw, events, tmin=0, tmax=0.99, baseline=None).get_data() * 1e6
    eeg = read_epochs(tmp_path, duration=1, offset=0)
    assert (eeg.target_names, eeg.target.tolist()) == (["1", "2"], [1, 0])
    np.testing.assert_allclose(eeg.data, expected, atol=1e-4)


def test_mne_events_yield_to_annotations_unless_their_codes_are_asked_for(tmp_path, rng):
    mne = pytest.importorskip("mne")
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(rng.normal(size=(1, 400)) * 1e-5, mne.create_info(["O1"], 100, "eeg"))
        raw.set_annotations(mne.Annotations([0], [4], ["rest"])).save(tmp_path / "a_raw.fif")
        mne.write_events(tmp_path / "a-eve.fif", np.array([[100, 0, 7]]))
    assert read_epochs(tmp_path, duration=2).target_names == ["rest"]
    assert read_epochs(tmp_path, duration=2, labels=[7]).onsets.tolist() == [1]


def test_label_column_names_a_column_of_the_table_of_events(tmp_path):
    file = write_edf(tmp_path / "sub-01_eeg.edf", clock(6))
    table = write_text(tmp_path / "sub-01_events.tsv", "onset\tduration\tSz_Info\n2\t2\ttonic\n")
    for events in (None, table):
        eeg = read_epochs(file, duration=2, label_column="sz_info", events=events)
        assert [eeg.target_names[code][0] for code in eeg.target] == list("btb")
    with pytest.warns(UserWarning, match="name one of Sz_Info in label_column"):
        assert read_epochs(file, duration=2).target is None
    with pytest.raises(ValueError, match=r"no column 'kind'.*Sz_Info"):
        read_epochs(file, label_column="kind")
    write_text(table, "onset\tduration\ttrial_type\tside\n0\t6\tcue\tleft\n")
    assert read_epochs(file, label_column="side").target_names == ["left"]
