import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg.io import read_epochs

from .files import clock, write_edf, write_text

SEIZURE = "onset\tduration\ttrial_type\n5\t6.5\tseizure\n"


def timeline(eeg):
    assert_allclose(eeg.data[:, 0, 0], eeg.onsets, atol=0.02)
    return " ".join(
        f"{onset:g}{eeg.target_names[code][0]}"
        for onset, code in zip(eeg.onsets, eeg.target, strict=True)
    )


@pytest.fixture
def annotated(tmp_path):
    return lambda *notes: write_edf(tmp_path / "a.edf", clock(16), annotations=notes)


def test_on_a_grid_the_label_that_covers_most_wins(annotated):
    file = annotated((5, 5.5, "Seizure"), (1, None, "lights off"))
    eeg = read_epochs(file, duration=2)
    assert timeline(eeg) == "0b 2b 4S 6S 8S 10b 12b 14b"
    assert eeg.target_names == ["background", "Seizure"]
    assert eeg.trials.tolist() == [0, 0, 1, 1, 1, 2, 2, 2]
    assert read_epochs(file, duration=2, events=False).target is None


def test_at_events_no_epoch_crosses_a_boundary(annotated):
    eeg = read_epochs(annotated((5, 6.5, "seizure")), duration=2, events="annotations")
    assert timeline(eeg) == "0b 2b 5s 7s 9s 11.5b 13.5b"


def test_time_under_two_labels_is_left_out_unless_one_is_ignored(annotated):
    file = annotated((0, 8, "left"), (3, 2, "noise"))
    with pytest.warns(UserWarning, match="no epoch of the class.*noise"):
        assert timeline(read_epochs(file, duration=2, labels=["left", "noise"])) == "0l 6l"
    assert timeline(read_epochs(file, duration=2, labels="left")) == "0l 2l 4l 6l"


def test_a_cue_starts_one_epoch_and_labels_can_be_merged(annotated):
    file = annotated((1, None, "1"), (4, 0.01, "2"), (8, None, "3"), (15, None, "1"))
    eeg = read_epochs(file, duration=2, labels={3: "foot", 1: "hand", 2: "hand"})
    assert (timeline(eeg), eeg.target_names) == ("1h 4h 8f", ["foot", "hand"])
    assert read_epochs(file, duration=2).target is None


def test_without_a_duration_each_event_is_an_epoch(annotated):
    file = annotated((1, 3, "left"), (5, 3, "right"), (9, 1, "noise"))
    assert read_epochs(file, labels=["left", "right"]).data.shape == (2, 1, 300)
    with pytest.raises(ValueError, match="from 1 to 3 s. Set duration"):
        read_epochs(file, events="annotations")
    with pytest.warns(UserWarning, match="1 event.*too short.*noise|no epoch.*noise") as caught:
        read_epochs(file, duration=2, events="annotations")
    assert len(caught) == 2
    with pytest.raises(ValueError, match="'T1'. The labels are left, noise, right"):
        read_epochs(file, labels=["T1"])


@pytest.mark.parametrize(
    "text",
    [
        SEIZURE,
        SEIZURE.replace("type\n", "type\ns\ts\t-\n"),
        SEIZURE.encode("utf-16"),
        "Night 1\r\n\r\nOnset;Duration;Type\r\n5,0;6,5;seizure\r\n;;\r\n",
        "onset\tduration\teventType\tconfidence\n5.000\t6.500\tseizure\tn/a\n",
        'type,onset,duration\n"seizure",5,6.5',
    ],
)
def test_a_table_of_events(tmp_path, text):
    file = write_edf(tmp_path / "sub-01" / "eeg" / "sub-01_eeg.edf", clock(16))
    table = write_text(file.with_name("sub-01_events.tsv"), text)
    assert timeline(read_epochs(file, duration=3, events=table)) == "0b 5s 8s 11.5b"
    assert timeline(read_epochs(tmp_path, duration=3)) == "0b 3b 6s 9s 12b"


@pytest.mark.parametrize(
    "text, cause",
    [
        ("start\tstop\n1\t2\n", "headings onset, duration"),
        (SEIZURE + "soon\t1\tx\n", "line 3 has 'soon' in column 'onset'"),
        (SEIZURE + "1\t-1\tx\n", "line 3 has a negative duration"),
    ],
)
def test_a_faulty_table_of_events_is_located(tmp_path, text, cause):
    file, table = write_edf(tmp_path / "a.edf", clock(16)), write_text(tmp_path / "e.tsv", text)
    with pytest.raises(ValueError, match=f"e.tsv: .*{cause}"):
        read_epochs(file, events=table)


def test_sub_folders_are_classes_and_recordings_are_groups(tmp_path):
    files = [
        write_edf(tmp_path / name, clock(3)) for name in ("rest/1.edf", "rest/2.edf", "task/1.edf")
    ]
    write_text(tmp_path / "README.txt", "notes")
    write_text(tmp_path / "task" / "._1.edf", "resource fork")
    for path in (tmp_path, [tmp_path / "rest", tmp_path / "task"]):
        eeg = read_epochs(path, duration=2, overlap=1)
        assert timeline(eeg) == "0r 1r 0r 1r 0t 1t"
        assert eeg.groups.tolist() == [0, 0, 1, 1, 2, 2]
        assert eeg.files[::2].tolist() == [str(file) for file in files]
    assert len(read_epochs([files[0], files[0]]).data) == 1


def test_recordings_are_matched_by_channel_name(tmp_path, rng):
    signals = rng.normal(0, 50, (3, 100))
    a = write_edf(tmp_path / "a.edf", signals[:2], names=["C3", "C4"])
    b = write_edf(tmp_path / "b.edf", signals[1::-1], names=["C4", "C3"])
    c = write_edf(tmp_path / "c.edf", signals, names=["EEG C3", "C4", "Cz"])
    assert_allclose(*read_epochs([a, b]).data)
    assert_allclose(*read_epochs([a, c], channels=["C3", "C4"]).data)
    with pytest.raises(ValueError, match="c.edf and .*a.edf differ in the channels.*channels="):
        read_epochs([a, c])
    with pytest.raises(ValueError, match="50 Hz, but .*a.edf at 100"):
        read_epochs([a, write_edf(tmp_path / "d.edf", signals[:2], 50)])


def test_a_recording_without_labels_among_others_is_reported(tmp_path, annotated):
    files = [annotated((0, 16, "seizure")), write_edf(tmp_path / "b.edf", clock(8))]
    with pytest.warns(UserWarning, match="b.edf: it has no labels"):
        assert timeline(read_epochs(files, duration=8)) == "0s 8s 0b"


@pytest.mark.parametrize(
    "options, message",
    [
        ({"duration": 0}, "duration must be"),
        ({"duration": 99}, "No epoch of 99 s.*Lower duration"),
        ({"duration": 2, "overlap": 2}, "overlap must be in seconds"),
        ({"overlap": 1}, "overlap must be"),
        ({"events": 3}, "events must be"),
        ({"events": "annotations"}, "no events"),
        ({"layout": "rows"}, "layout must be"),
        ({"encoding": "klingon"}, "encoding must be"),
        ({"channels": ["Oz"]}, "no channel 'Oz'. The channels are C3"),
    ],
)
def test_a_bad_option_is_named(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        read_epochs(write_edf(tmp_path / "a.edf", clock(4)), **options)


def test_bids_runs_are_grouped_by_subject_and_derivatives_skipped(tmp_path):
    for folder in (".", "derivatives/clean"):
        for subject, run in ((1, 1), (1, 2), (2, 1)):
            write_edf(
                tmp_path / folder / f"sub-{subject}/eeg/sub-{subject}_run-{run}_eeg.edf", clock(2)
            )
    eeg = read_epochs(tmp_path)
    assert (eeg.groups.tolist(), eeg.target) == ([0, 0, 1], None)


def test_folders_of_splits_or_subjects_are_not_classes(tmp_path):
    write_edf(tmp_path / "train" / "S001" / "a.edf", clock(4), annotations=[(1, 2, "T1")])
    assert read_epochs(tmp_path).target_names == ["T1"]
    assert timeline(read_epochs(tmp_path, labels=["T1"])) == "1T"
