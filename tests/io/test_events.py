import datetime as dt
import struct
from types import SimpleNamespace

import edfio
import numpy as np
import pytest

from sklearn_tfeeg.io import read_epochs
from sklearn_tfeeg.io._find import Found
from sklearn_tfeeg.io._source import Annotation, Request, Source, stretches_from
from sklearn_tfeeg.io.labels import _triggers
from sklearn_tfeeg.io.labels._choice import find_events, warn_of_near_equal
from sklearn_tfeeg.io.labels._label_files import is_label_file, read_events

from .files import write_text

TUSZ = """# version = csv_v1.0.0
# bname = rec
# duration = 20.00 secs
# montage_file = nedc_eas_default_montage.txt
#
channel,start_time,stop_time,label,confidence
FP1-F7,0.0000,4.0000,bckg,1.0000
FP1-F7,4.0000,9.0000,seiz,0.5000
FP1-F7,9.0000,20.0000,bckg,1.0000
F7-T3,0.0000,7.0000,bckg,1.0000
F7-T3,7.0000,12.0000,seiz,0.7500
F7-T3,12.0000,20.0000,bckg,1.0000
"""
SUMMARY = """Data Sampling Rate: 100 Hz
Channel 1: FP1-F7

File Name: chb07_01.edf
File Start Time: 11:42:54
Number of Seizures in File: 0

File Name: chb07_02.edf
Number of Seizures in File: 1
Seizure Start Time: 4 seconds
Seizure End Time: 12 seconds

File Name: chb07_03.edf
Number of Seizures in File: 2
Seizure 1 Start Time:  0 seconds
Seizure 1 End Time: 4 seconds
Seizure 2 Start Time: 16 seconds
Seizure 2 End Time: 20 seconds
"""
SZCORE = "onset\tduration\teventType\tconfidence\trecordingDuration\n"
NIGHT = dt.datetime(2020, 3, 1, 23, 59, 56)


def starting(moment):
    recording = edfio.Recording(startdate=moment.date())
    return {"starttime": moment.time(), "recording": recording}


def record(file, *others, **header):
    """Twenty seconds of noise at 100 Hz."""
    noise = np.random.default_rng(0).normal(0, 20, 2000)
    eeg = edfio.EdfSignal(noise, 100, label="C3", physical_dimension="uV")
    file.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf([eeg, *others], **header).write(file)
    return file


def hypnogram(file, *stages, **header):
    notes = [edfio.EdfAnnotation(4 * i, 4, stage) for i, stage in enumerate(stages)]
    edfio.Edf([], annotations=notes, **header).write(file)
    return file


def marker(codes, sfreq):
    return edfio.EdfSignal(codes, sfreq, label="MARKER", physical_range=(-300.5, 300.5))


def initials(path, **options):
    eeg = read_epochs(path, **{"duration": 4, "align": "grid"} | options)
    return "".join(eeg.target_names[code][0] for code in eeg.target)


def cues(path, **options):
    eeg = read_epochs(path, duration=1, **options)
    return [(t, eeg.target_names[code]) for t, code in zip(eeg.onsets, eeg.target, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "onset,offset,label\n4,12,sz",
        "Start Time;End Time;Event\n4,0;12,0;sz",
        "label\tseizure_start\tseizure_end\nsz\t4\t12",
        "onset (sec),duration (sec),type\n4,8,sz",
        "Onset [ms],Duration [ms],Type\n4000,8000,sz",
        "onset_ms,stop_ms,type\n4000,12000,sz",
        "startSample,endSample,type\n400,1200,sz",
        "onset,duration,type\nms,s,\n4000,8,sz",
        "onset,duration,type\n(samples),(samples),-\n400,800,sz",
        "onset,duration,type\n-,-,\n4,8,sz",
        "onset (s) duration (s) type\n4 8 sz",
        "sample,onset,duration,offset,value,trial_type\n400,4,8,0.02,7,sz",
        "onset,duration,end,type\n4,n/a,12,sz",
        "Start and type of each event\nonset,duration,type\n4,8,sz",
        "Start,Type,Scorer\n\nonset,duration,type\n4,8,sz",
        "# MNE-Annotations\n# onset, duration, description\n4.0,8.0,sz",
        "onset,duration,description\n1970-01-01 00:00:04,8.0,sz",
    ],
)
def test_times_are_read_in_their_unit(tmp_path, text):
    assert read_events(write_text(tmp_path / "e.csv", text), sfreq=100).events == [(4, 8, "sz")]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("onset (ticks),type\n4,sz", "'\\(ticks\\)' is not known"),
        ("latency,type\n400,sz", "'latency' has no unit"),
        ("onset (samples),type\n400,sz", "in samples. Set sfreq"),
        ("onset (ms)\ttype\n4,000\tsz", "fraction or a number of thousands"),
        ("start,end,type\n4,3,sz", "line 2 .* ends before its onset"),
        ("onset,type\n00:00:04,sz", "line 2 has '00:00:04'"),
        ('onset,type\n4,"sz\n8,sz\n', "line 3 .*quot"),
        ("onset,type\n#DIV/0!,sz", "line 2 has '#DIV/0!'"),
        (SUMMARY, "several recordings"),
    ],
)
def test_doubtful_times_are_refused(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_events(write_text(tmp_path / "e.csv", text))


@pytest.mark.parametrize(
    "text, said, duration",
    [
        ("onset,duration,type\nn/a,n/a,miss\n4,8,sz", "1 event.* no onset", 8),
        ("onset (ms),duration,type\n4000,8000,sz", "'duration' has no unit.* in ms", 8),
        ("type\tstart\tend\nmiss\t\t3\nsz\t4\t12", "1 event.* no onset", 8),
        ("type,onset,duration\nsz,4,8\nTotal,4,8", "line 3, which holds totals", 8),
        ("type,onset,duration\nsz,4", "line 2 stop before", 0),
        ("onset,total_duration,type\n4,8,sz", "name it duration or end", 0),
    ],
)
def test_what_is_assumed_is_said(tmp_path, text, said, duration):
    with pytest.warns(UserWarning, match=said):
        assert read_events(write_text(tmp_path / "e.csv", text)).events == [(4, duration, "sz")]


@pytest.mark.parametrize("row", ["400,800,sz", "16,800,sz", "-9,4,sz"])
@pytest.mark.filterwarnings("ignore:There is no epoch of the class")
def test_events_beyond_the_recording_warn(tmp_path, row):
    file = record(tmp_path / "a.edf")
    table = write_text(tmp_path / "e.csv", f"onset,duration,type\n0,4,ok\n{row}")
    with pytest.warns(UserWarning, match="1 of 2 event.* beyond the recording's 20 s"):
        initials(file, events=table)
    assert initials(file, events=table, labels=["ok"]) == "o"


def test_tables_out_of_order_warn(tmp_path):
    files = [record(tmp_path / f"{name}.edf") for name in "ab"]
    tables = [write_text(tmp_path / f"{n}.csv", f"onset,duration,type\n0,20,{n}") for n in "ba"]
    with pytest.warns(UserWarning, match="paired with recordings in order"):
        assert initials(files, events=tables) == "bbbbbaaaaa"


@pytest.mark.parametrize("text", ["onset\tduration\n4\t8", "onset\ttrial_type\n4\tn/a"])
def test_a_sidecar_without_types_yields_to_class_folders(tmp_path, text):
    file, _ = record(tmp_path / "a/r.edf"), record(tmp_path / "b/r.edf")
    write_text(tmp_path / "a/r_events.tsv", text)
    assert initials(tmp_path) == "aaaaabbbbb"
    with pytest.warns(UserWarning, match="no event a type"):
        assert read_epochs(file).target is None


def test_szcore_background_is_no_class_unless_asked_for(tmp_path):
    for name, row in (("1", "0\t20\tbckg\tn/a\t20"), ("2", "4\t8\tsz\t0.9\t20")):
        record(tmp_path / f"{name}_eeg.edf")
        table = write_text(tmp_path / f"{name}_events.tsv", SZCORE + row)
    assert read_epochs(tmp_path, duration=4).target_names == ["background", "sz"]
    assert initials(tmp_path) == "bbbbbbssbb"
    assert initials(tmp_path, labels={"bckg": "quiet", "sz": "sz"}) == "qqqqqss"
    assert initials(tmp_path / "1_eeg.edf") == "bbbbb"
    assert read_events(table)[:3] == ([(4, 8, "sz")], [0.9], 20)
    assert read_events(tmp_path / "1_events.tsv")[:3] == ([], [], 20)
    write_text(table, SZCORE + "4\t8\tsz\tn/a\t3600")
    with pytest.warns(UserWarning, match="recording of 3600 s, but this one lasts 20 s"):
        initials(tmp_path)


@pytest.mark.parametrize("suffix", [".csv", ".csv_bi"])
def test_tusz_rows_of_several_channels_are_one_event(tmp_path, suffix):
    file = record(tmp_path / "patient/rec.edf")
    table = write_text(file.with_suffix(suffix), TUSZ)
    assert read_events(table)[:3] == ([(4, 8, "seiz")], [0.75], 20)
    assert initials(tmp_path) == initials(file, events=table, align="events") == "bssbb"


def test_a_chbmit_summary_is_matched_by_file_name(tmp_path):
    files = [record(tmp_path / f"chb07/chb07_0{n}.edf") for n in (1, 2, 3)]
    summary = write_text(tmp_path / "chb07/chb07-summary.txt", SUMMARY)
    assert initials(tmp_path, groups="recording") == "bbbbb" + "bssbb" + "sbbbs"
    assert initials(files[:0:-1], events=summary, groups="recording") == "sbbbs" + "bssbb"
    with pytest.warns(UserWarning, match="does not list chb07_04.edf"):
        assert initials(record(tmp_path / "chb07/chb07_04.edf")) == "bbbbb"
    with pytest.raises(ValueError, match="does not list other.edf"):
        initials(record(tmp_path / "other.edf"), events=summary)
    write_text(summary, SUMMARY[: SUMMARY.index("Seizure 2 Start")])
    with pytest.raises(ValueError, match="counts 2 seizure"):
        initials(files[2])


def test_wfdb_seizures(tmp_path):
    record(tmp_path / "p/a.edf"), record(tmp_path / "p/b.edf")
    words = struct.pack("<6H", 32 << 10 | 400, 59 << 10, 0, 800, 33 << 10, 0)
    table = write_text(tmp_path / "p/a.edf.seizures", words)
    with pytest.warns(UserWarning, match="b.edf: .*no .seizures file"):
        assert initials(tmp_path) == "bssbb" + "bbbbb"
    with pytest.raises(ValueError, match="cut short"):
        read_events(write_text(table, words[:6]), sfreq=100)


def test_real_label_files_agree_with_each_other(real_data):
    folder = real_data("seizure-labels")
    summarised = read_events(folder / "chb01-summary.txt", recording="chb01_03.edf").events
    assert summarised == read_events(folder / "chb01_03.edf.seizures").events
    assert summarised == [(2996, 40, "seizure")]
    summarised = read_events(folder / "chb12-summary.txt", recording="chb12_42.edf").events
    assert summarised == read_events(folder / "sub-chb12_task-rest_run-42_events.tsv").events
    assert len(summarised) == 5


def test_hypnograms_are_found_by_name_and_aligned_by_their_start(tmp_path):
    record(tmp_path / "SC4001E0-PSG.edf", **starting(NIGHT))
    later = NIGHT + dt.timedelta(seconds=8)
    hypnogram(tmp_path / "SC4001EC-Hypnogram.edf", "W", "N1", **starting(later))
    record(tmp_path / "SC4012E0-PSG.edf")
    hypnogram(tmp_path / "SC4012EH-Hypnogram.edf", "R")
    assert initials(tmp_path) == "bbWNb" + "Rbbbb"


def test_a_hypnogram_of_another_date(tmp_path):
    file, table = record(tmp_path / "a.edf", **starting(NIGHT)), tmp_path / "h.edf"
    hypnogram(table, "W", **starting(NIGHT + dt.timedelta(days=90, seconds=4)))
    with pytest.warns(UserWarning, match="time of day alone"):
        assert initials(file, events=table) == "bWbbb"
    with pytest.warns(UserWarning, match="placeholder"):
        assert initials(file, events=hypnogram(table, "W")) == "Wbbbb"
    with pytest.raises(ValueError, match="no event falls within"):
        initials(file, events=hypnogram(table, "W", **starting(NIGHT + dt.timedelta(hours=3))))


@pytest.mark.parametrize("name", ["e.txt", "e.csv", "e-annot.fif"])
@pytest.mark.parametrize("is_dated", [True, False])
def test_annotations_that_mne_saved(tmp_path, rng, name, is_dated):
    mne = pytest.importorskip("mne")
    info = mne.create_info(["C3"], 100, "eeg")
    info.set_meas_date(NIGHT.replace(tzinfo=dt.UTC) if is_dated else None)
    first = 800 if is_dated else 0  # as after cropping
    raw = mne.io.RawArray(rng.normal(0, 2e-5, (1, 2000)), info, first, verbose="error")
    raw.save(file := tmp_path / "a_raw.fif", verbose="error")
    raw.set_annotations(mne.Annotations([4, 16], [8, 4], ["sz", "move"]))
    raw.annotations.save(tmp_path / name, verbose="error")
    assert is_label_file(tmp_path / name)
    assert initials(file, events=tmp_path / name) == "bssbm"


@pytest.mark.parametrize("sfreq", [10, 100, 500])
def test_steps_of_a_trigger_signal_are_cues(tmp_path, monkeypatch, sfreq):
    monkeypatch.setattr(_triggers, "_BLOCK", 3 * sfreq + 1)  # a pulse lies across two blocks
    codes = np.zeros(20 * sfreq)
    for onset, end, code in ((0, 0.2, 7), (3, 3.5, 2), (9, 9.5, 200), (9.5, 10, 7)):
        codes[round(onset * sfreq) : round(end * sfreq)] = code
    file = record(tmp_path / "a.edf", marker(codes, sfreq))
    found = cues(file, label_column="marker", labels=[2, 7, 200], channels=["C3"])
    assert found == [(0, "7"), (3, "2"), (9, "200"), (9.5, "7")]
    unnamed = cues(file, label_column="marker", channels=["C3"])
    assert [cue for cue in unnamed if cue[1] != "background"] == found


def test_codes_that_are_held_label_periods(tmp_path):
    file = record(tmp_path / "a.edf", marker(np.repeat([1.0, 1, 0, 2, 1], 4), 1))
    assert initials(file, label_column="MARKER", channels=["C3"]) == "11b21"


def test_biosemi_status_ignores_the_amplifier_bits(tmp_path, rng):
    status = np.where(np.arange(2000) < 700, -(2**23), 2**20).astype(float)
    status[300:310] += 1
    status[1200:1210] += 2
    span = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(rng.normal(0, 20, 2000), 100, label="A1", physical_dimension="uV"),
        edfio.BdfSignal(status, 100, label="Status", physical_range=span, digital_range=span),
    ]
    edfio.Bdf(signals).write(file := tmp_path / "a.bdf")
    assert cues(file, label_column="Status", labels=[1, 2]) == [(3, "1"), (12, "2")]
    eeg = read_epochs(file, duration=1, label_column="Status", align="events")
    assert (eeg.ch_names, eeg.target_names) == (["A1"], ["background", "1", "2"])


@pytest.mark.parametrize("width", [1, 5])
def test_a_marker_column_gives_cues(tmp_path, rng, width):
    codes = np.zeros(2000, int)
    codes[300 : 300 + width], codes[1200 : 1200 + width] = 1, 2
    rows = [f"{x:.2f},{code}" for x, code in zip(rng.normal(0, 20, 2000), codes, strict=True)]
    file = write_text(tmp_path / "a.csv", "\n".join(["C3,Marker", *rows]))
    assert cues(file, sfreq=100, label_column="Marker", labels=[1, 2]) == [(3, "1"), (12, "2")]


@pytest.mark.parametrize(
    "name, cause", [("STI", "no column or signal 'STI'"), (5, "signal 5"), ("C3", "no event codes")]
)
def test_a_label_column_that_cannot_apply_is_an_error(tmp_path, rng, name, cause):
    file = record(
        tmp_path / "a.edf",
        edfio.EdfSignal(rng.normal(size=2000), 100, label="C4", physical_dimension="uV"),
    )
    with pytest.raises(ValueError, match=cause):
        read_epochs(file, label_column=name)


def test_guessed_labels_yield_to_tables_and_folders(tmp_path):
    guessed = [Annotation(0, 20, "guess")]
    source = Source(
        "text", [], 100, "", stretches_from([0], 2000), None, guessed, "column 'x'", True
    )
    recording, file = SimpleNamespace(source=source, sfreq=100), tmp_path / "a.csv"

    def origin(folder=None, wanted=()):
        return find_events(Found(file, folder), recording, None, Request(), wanted).origin

    assert origin() == origin("left", ["guess"]) == "column 'x'"
    assert origin("left") == "class folder"
    write_text(tmp_path / "a_events.tsv", "onset\ttrial_type\n4\tcue")
    assert origin() == "a_events.tsv"
    source.labels_are_guessed = False
    assert origin("left") == "column 'x'"


def test_near_equal_labels_warn():
    with pytest.warns(UserWarning, match="'REST' and 'rest'"):
        warn_of_near_equal(["rest", "task", "REST"])
    with pytest.warns(UserWarning, match="'eyes open' and 'eyes_open'"):
        warn_of_near_equal(["eyes_open", "eyes open"])
    warn_of_near_equal(["1", "-1", "1_1", "11", "T1", "T2", "rest", "rest"])


@pytest.mark.parametrize(
    "text, expected",
    [
        (TUSZ, True),
        ("onset,trial_type\n1,a", True),
        ("start,end\n1,2", True),
        ("time,value\n0,1.5", False),
        ("time,C3,C4,label\n0,1,2,a", False),
        ("Time,Offset,C3,label\n0,1,2,a", False),
        ("start,end,label," + ",".join(f"V{i}" for i in range(64)), False),
    ],
)
def test_label_files_are_told_from_recordings(tmp_path, text, expected):
    assert is_label_file(write_text(tmp_path / "a.csv", text)) is expected
