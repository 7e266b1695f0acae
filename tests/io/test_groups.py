import edfio
import numpy as np
import pytest

from sklearn_tfeeg.io import read_epochs

from .files import clock, write_edf, write_text


@pytest.fixture
def study(tmp_path):
    def write(names):
        for name in names.split():
            write_edf(tmp_path / "study" / f"{name}.edf", clock(1))
        return tmp_path / "study"

    return write


def groups_of(eeg):
    return " ".join(eeg.group_names[code] for code in eeg.groups)


def labels_of(eeg):
    return " ".join(eeg.target_names[code] for code in eeg.target)


@pytest.mark.parametrize(
    "names, people",
    [
        ("Subject03_1 Subject03_2 Subject04_1", "Subject03 Subject03 Subject04"),
        ("chb01_03 chb01_04 chb17a_03 chb17b_57", "chb01 chb01 chb17 chb17"),
        ("S001R03 S001R04 S002R03", "S001 S001 S002"),
        ("SC4001E0-PSG SC4002E0-PSG SC4011E0-PSG", "SC400 SC400 SC401"),
        ("aaaaaaac_s001_t000 aaaaaaac_s002_t000 aaaaaaag_s001_t000", "aaaaaaac aaaaaaac aaaaaaag"),
        ("user1/pat1_a user1/pat1_b user1/pat2_a", "pat1 pat1 pat2"),
        ("ill/p1/0 ill/p1/1 well/p2/0", "p1 p1 p2"),
        ("ill/subject1/s1 ill/subject1/s2 well/subject2/s1", "subject1 subject1 subject2"),
        ("a/rest_subj_01 a/rest_subj_02 b/task_Subj1", "subj_01 subj_02 subj_01"),
    ],
)
def test_people_are_recognised(study, names, people):
    eeg = read_epochs(study(names))
    assert (groups_of(eeg), eeg.grouped_by) == (people, "subject")


def test_a_folder_of_a_person_yields_to_a_class_within(study):
    eeg = read_epochs(study("s1/rest/a s1/task/a s2/rest/a"))
    assert (groups_of(eeg), labels_of(eeg)) == ("s1 s1 s2", "rest task rest")


def test_class_folders_given_one_by_one_may_hold_people(study):
    root = study("ill/p1/0 ill/p1/1 well/p2/0")
    eeg = read_epochs([root / "ill", root / "well"])
    assert (groups_of(eeg), labels_of(eeg)) == ("p1 p1 p2", "ill ill well")


def test_folders_within_classes_are_taken_for_people(study):
    with pytest.warns(UserWarning, match="north, south are taken for people.*groups="):
        eeg = read_epochs(study("ill/north/s1 ill/north/s2 well/south/s1"))
    assert groups_of(eeg) == "north north south"


@pytest.mark.parametrize(
    "names",
    [
        "a/ab_1 a/cd_1 b/ab_2 b/cd_2",
        "017_1 017_2 018_1",
        "a/chb01_01 b/chb01_02",
        "rest/01 rest/02 task/01 task/02",
        "rest/rest_A rest/rest_B task/task_A task/task_B",
        "rest/ID1rest rest/ID2rest task/ID1task task/ID2task",
        "ill/ab1 ill/ab2 ill/cd1 well/ef1",
        "ill/h01a ill/h01b ill/h02a well/h03a",
    ],
)
def test_what_may_be_a_person_is_remarked(study, names):
    with pytest.warns(UserWarning, match="(people|one person).*groups="):
        assert read_epochs(root := study(names)).grouped_by == "recording"
    assert read_epochs(root, groups="recording").groups.tolist() == [*range(len(names.split()))]


def test_groups_and_labels_follow_a_level_a_pattern_or_a_table(study):
    root = study("x/rest/x-rest x/task/x-task y/rest/y-rest")
    rows = "File;Subject;Label\nx-rest;x;rest\nx/task/x-task.edf;x;task\ny-rest.edf;y;rest\n"
    table = write_text(root.parent / "files.csv", rows)
    for groups, labels in ((1, 2), (-2, -1), ("^.", r"-(\w+)"), (table, str(table))):
        eeg = read_epochs(root, groups=groups, file_labels=labels)
        assert (groups_of(eeg), labels_of(eeg)) == ("x x y", "rest task rest")


@pytest.mark.parametrize(
    "options, message",
    [
        ({"groups": 0}, "groups must be a folder level"),
        ({"groups": ["a", "b"]}, "groups must be"),
        ({"groups": 2}, "nothing for 2 file"),
        ({"groups": "("}, "has a fault"),
        ({"groups": "absent.csv"}, "nothing for 2 file.*table that exists"),
        ({"file_labels": "1"}, "nothing for 1 file.*2.edf"),
        ({"file_labels": 1, "events": False}, "Leave out events="),
    ],
)
def test_a_rule_that_does_not_fit_is_refused(study, options, message):
    with pytest.raises(ValueError, match=message):
        read_epochs(study("a/1 b/2"), **options)


def test_mental_arithmetic_is_read_by_person(real_data):
    options = {"file_labels": r"_(\d)", "labels": {1: "rest", 2: "task"}, "channels": "C3"}
    eeg = read_epochs(real_data("eegmat"), duration=60, **options)
    assert (eeg.grouped_by, eeg.group_names[3]) == ("subject", "Subject03")
    assert [
        f"{eeg.group_names[g]}_{c + 1}.edf" for g, c in zip(eeg.groups, eeg.target, strict=True)
    ] == [file[-15:] for file in eeg.files]


def test_one_stray_mark_does_not_take_the_place_of_class_folders(tmp_path):
    for stage in ("S1", "S2"):
        (tmp_path / stage).mkdir()
        signal = edfio.EdfSignal(np.sin(np.arange(400.0)), 100, label="C3", physical_dimension="uV")
        mark = edfio.EdfAnnotation(0, None, "Lights off")
        edfio.Edf([signal], annotations=[mark]).write(tmp_path / stage / "night.edf")
    with pytest.warns(UserWarning, match="taken for classes"):
        assert read_epochs(tmp_path, duration=1).target_names == ["S1", "S2"]


def test_a_recording_may_be_called_records(tmp_path):
    np.savetxt(tmp_path / "records.txt", np.random.default_rng(0).normal(size=(400, 2)))
    assert read_epochs(tmp_path / "records.txt", sfreq=100, duration=1).data.shape == (4, 2, 100)
