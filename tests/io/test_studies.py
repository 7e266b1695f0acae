"""Whole studies as their publishers lay them out, and whatever in them gives no epoch."""

import numpy as np
import pytest

from sklearn_tfeeg.detection._recordings import open_labelled_files
from sklearn_tfeeg.io import read_epochs

from .files import clock, write_edf, write_text

TASKS = [(0, 2, "T0"), (2, 2, "T1"), (4, 2, "T0"), (6, 2, "T2")]


def write(root, names, annotations=TASKS):
    for name in names.split():
        write_edf(root / f"{name}.edf", clock(8), annotations=annotations)
    return root


@pytest.mark.parametrize(
    "names",
    [
        "S001/S001R04 S001/S001R08 S002/S002R04",
        "S001/S001R04 S002/S002R04",
        "files/1.0.0/S001/a files/1.0.0/S001/b files/1.0.0/S002/a",
        "S001/session1/a S001/session2/a S002/session1/a",
    ],
)
def test_folders_of_people_are_groups_and_annotations_are_labels(tmp_path, names):
    root = write(tmp_path, names)
    write_text(root / "subject_info.csv", "patient_id,age\nS001,55\n")
    for path in (root, sorted(filter(lambda path: path.is_dir(), root.iterdir()))):
        eeg = read_epochs(path, duration=2)
        assert eeg.target_names == ["T0", "T1", "T2"]
        assert (eeg.grouped_by, eeg.group_names) == ("subject", ["S001", "S002"])


def test_a_file_without_annotations_does_not_take_its_persons_name(tmp_path):
    write(tmp_path, "PN00/a PN01/a", [(2, 2, "sz")])
    write(tmp_path, "PN01/b", None)
    with pytest.warns(UserWarning, match="b.edf.*background"):
        assert read_epochs(tmp_path, duration=2).target_names == ["background", "sz"]
    with pytest.warns(UserWarning, match="b.edf.*background"):
        files = open_labelled_files([tmp_path], None)
    assert [[one.label for one in own] for own in files.annotations] == [["sz"], ["sz"], []]
    assert files.groups == ["PN00", "PN01", "PN01"]


def test_people_are_classes_if_asked_for_or_with_a_warning(tmp_path):
    annotated, bare = write(tmp_path / "x", "s1/a s2/a"), write(tmp_path / "y", "s1/a s2/a", None)
    assert read_epochs(annotated, labels=["s2", "s1"]).target.tolist() == [1, 0]
    assert read_epochs(annotated, file_labels=1).target_names == ["s1", "s2"]
    with pytest.warns(UserWarning, match="s1, s2 seem to be people"):
        assert read_epochs(bare).target_names == ["s1", "s2"]


@pytest.mark.parametrize("names", ["REM S1 S2", "rest stimuli"])
def test_classes_may_be_named_like_people_or_stimuli(tmp_path, names):
    root = write(tmp_path, " ".join(f"{name}/0" for name in names.split()), None)
    assert read_epochs(root).target_names == names.split()


def test_folders_of_any_name_do_not_hide_annotations_in_silence(tmp_path):
    root = write(tmp_path, "anna/0 anna/1 ben/0")
    with pytest.warns(UserWarning, match="anna, ben are taken for classes.*T0, T1, T2"):
        assert read_epochs(root, duration=2).target_names == ["anna", "ben"]
    with pytest.warns(UserWarning, match="anna, ben are taken for people"):
        eeg = read_epochs(root, duration=2, labels=["T1", "T2"])
    assert eeg.groups.tolist() == [0, 0, 0, 0, 1, 1]


def test_what_lies_beside_bids_subjects_is_no_recording(tmp_path):
    root = write(tmp_path, "sub-01/eeg/sub-01_eeg sub-02/eeg/sub-02_eeg", None)
    table = write_text(root / "participants.tsv", "participant_id\tage\nsub-01\t20\nsub-02\t30\n")
    (root / "stimuli").mkdir()
    np.save(root / "stimuli" / "envelope.npy", np.arange(100.0))
    assert read_epochs(root, duration=8).group_names == ["sub-01", "sub-02"]
    with pytest.warns(UserWarning, match="participants.tsv.*not taken for a recording.*stimuli"):
        assert len(read_epochs(sorted(root.iterdir()), duration=8).data) == 2
    with pytest.raises(ValueError, match=r"participants.tsv.*no recording.*file_labels"):
        read_epochs(table, sfreq=100)


def test_whatever_gives_no_epoch_is_named(tmp_path):
    write(tmp_path, "S001/a S002/a", [(0, 6, "open"), (1, 4, "flash")])
    write(tmp_path, "S002/b S003/a", [(0, 8, "other")])
    write(tmp_path, "S004/a", [(0, 8, "open")])
    with pytest.warns(UserWarning, match="no epoch") as caught:
        eeg = read_epochs(tmp_path, duration=1, labels=["open", "flash"])
    files = [str(tmp_path / "S002" / "b.edf"), str(tmp_path / "S003" / "a.edf")]
    assert eeg.without_epochs == {"classes": ["flash"], "files": files, "groups": ["S003"]}
    said = " ".join(str(warning.message) for warning in caught).replace("\\", "/")
    assert all(name in said for name in ("S002/b.edf", "S003/a.edf", "(s) S003", "(es) flash"))


def test_a_class_that_never_wins_an_epoch_of_the_grid_is_named(tmp_path):
    write(tmp_path, "a", [(1, 0.5, "spindle"), (4, 4, "N2"), (0, None, "lights off")])
    with pytest.warns(UserWarning, match=r"class\(es\) spindle:"):
        assert read_epochs(tmp_path, duration=4).without_epochs["classes"] == ["spindle"]


def test_a_participant_without_a_value_is_listed(tmp_path):
    write(tmp_path, "sub-01_eeg sub-02_eeg sub-03_eeg")
    rows = "participant_id\tgroup\nsub-01\till\nsub-02\tn/a\nsub-03\twell\n"
    with pytest.warns(UserWarning, match="sub-02"):
        eeg = read_epochs(tmp_path, file_labels=write_text(tmp_path / "participants.tsv", rows))
    assert eeg.without_epochs["groups"] == ["sub-02"]
    assert eeg.without_epochs["files"] == [str(tmp_path / "sub-02_eeg.edf")]
