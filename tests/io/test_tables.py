import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.io import read_epochs

from .files import write_text

SIGNALS = np.random.default_rng(0).integers(-9000, 9000, (2, 80)) / 100
FRAME = pd.DataFrame({"time": np.arange(80) / 250, "C3": SIGNALS[0], "Öz": SIGNALS[1]})
PLAIN = FRAME.to_csv(index=False, lineterminator="\n")
EUROPEAN = FRAME.to_csv(index=False, sep=";", decimal=",")
EPOCHS = np.random.default_rng(1).integers(-99, 99, (6, 40)) / 4


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_epochs(write_text(tmp_path / "a.csv", text), **options)


def saved(array, **options):
    np.savetxt(stream := io.StringIO(), array, **options)
    return stream.getvalue()


SPELLINGS = {
    "plain": PLAIN,
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "old Mac": PLAIN.replace("\n", "\r"),
    "comma and space": PLAIN.replace(",", ", "),
    "row of dashes": PLAIN.replace("Öz\n", "Öz\n-,-,-\n"),
    "tabs": PLAIN.replace(",", "\t"),
    "aligned": FRAME.to_string(index=False),
    "semicolons": EUROPEAN,
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "declared": "sep=|\n" + PLAIN.replace(",", "|"),
    "title": "Patient 7, night 2\nrate,250\n\n" + PLAIN,
    "padded title": "Export;;\n;;\n" + EUROPEAN + ";;\n",
    "empty rows": PLAIN.replace("\n", "\n\n"),
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "index": FRAME.to_csv(),
    "minus signs": PLAIN.replace("-", "\u2212"),
    "comments": saved(FRAME, header="a title\ntime C3 Öz", footer="end"),
    "units": (FRAME * [1000, 1e-3, 1e-6]).to_csv(
        header=["Time (ms)", "C3 [mV]", "Öz (V)"], index=False
    ),
    "row of units": PLAIN.replace("Öz\n", "Öz\ns,uV,µV\n"),
    "dates": FRAME.assign(time=pd.date_range("2020", periods=80, freq="4ms")).to_csv(index=False),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_channels_in_columns_however_saved(read, name):
    eeg = read(SPELLINGS[name])
    assert (eeg.ch_names, eeg.sfreq, eeg.target) == (["C3", "Öz"], 250, None)
    assert_allclose(eeg.data, [SIGNALS], rtol=1e-12)


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(UserWarning, match="Windows-1252.*encoding="):
        assert read(PLAIN.encode("cp1252")).ch_names == ["C3", "Öz"]
    assert read(PLAIN.replace("Öz", "Ц4").encode("cp1251"), encoding="cp1251").ch_names[1] == "Ц4"


@pytest.mark.parametrize("header", ["", "EEG Fp1\n", "A title, 2020\n\nuV\n"])
@pytest.mark.parametrize("decimal", ".,")
def test_one_signal_in_a_column(read, header, decimal):
    text = header + saved(SIGNALS[0], fmt="%g").replace(".", decimal)
    assert_array_equal(read(text, sfreq=100).data, [SIGNALS[:1]])


@pytest.mark.parametrize("first", [np.arange(80), np.arange(80) / 100])
def test_an_unnamed_index_or_time_is_no_channel(read, first):
    assert_allclose(read(saved(np.vstack([first, SIGNALS]).T), sfreq=100).data, [SIGNALS])


@pytest.mark.parametrize("sfreq, digits", [(256, 3), (256, 2), (173.61, 6), (700, 3)])
def test_the_rate_survives_rounded_times(read, sfreq, digits):
    frame = pd.DataFrame({"time": (np.arange(4000) / sfreq).round(digits), "C3": 1.0})
    assert read(frame.to_csv(index=False)).sfreq == sfreq


def test_no_epoch_spans_a_gap_in_the_time_column(read):
    with pytest.warns(UserWarning, match=r"0.02 s are missing in 1 gap.*line 32"):
        eeg = read(FRAME.drop(range(30, 35)).to_csv(index=False), duration=0.08)
    assert_allclose(eeg.onsets * 250, [0, 35, 55])
    assert_array_equal(eeg.data[1], SIGNALS[:, 35:55])


def test_a_label_for_each_sample(read):
    text = FRAME.assign(state=["open"] * 35 + ["closed"] * 45).to_csv(index=False)
    eeg = read(text, duration=0.08)
    assert [eeg.target_names[code] for code in eeg.target] == ["open", "open", "closed", "closed"]


@pytest.mark.parametrize(
    "frame, saving, options",
    [
        (pd.DataFrame(EPOCHS).assign(label=[2, 10] * 3), {}, {}),
        (
            pd.DataFrame(EPOCHS).assign(y=[2.0, 10.0] * 3),
            {"index": False, "sep": ";", "decimal": ","},
            {},
        ),
        (pd.DataFrame(EPOCHS, list("uvwxyz")).add_prefix("X").assign(y=[2, 10] * 3), {}, {}),
        (pd.DataFrame(EPOCHS).assign(y=[2, 10] * 3), {"header": False}, {"label_column": -1}),
        (pd.DataFrame(EPOCHS).assign(kind=[2, 10] * 3), {}, {"label_column": "Kind"}),
    ],
)
def test_an_epoch_in_each_row(read, frame, saving, options):
    eeg = read(frame.to_csv(**saving), sfreq=20, **options)
    assert_array_equal(eeg.data[:, 0], EPOCHS)
    assert (eeg.target.tolist(), eeg.target_names) == ([0, 1] * 3, ["2", "10"])


def test_a_subject_column_gives_the_groups(read):
    text = pd.DataFrame(EPOCHS).assign(label=list("ababab"), subject=[7, 7, 8, 8, 9, 9]).to_csv()
    eeg = read(text, sfreq=20, duration=1)
    assert eeg.groups.tolist() == [0] * 4 + [1] * 4 + [2] * 4
    assert_array_equal(eeg.data[:, 0], EPOCHS.reshape(12, 20))


@pytest.mark.parametrize(
    "layout, expected",
    [
        ("epoch,time", EPOCHS[:, None]),
        ("channel,time", [EPOCHS]),
        ("time,channel", [EPOCHS.T]),
        ("time,epoch", EPOCHS.T[:, None]),
    ],
)
def test_layout_settles_a_bare_block_of_numbers(read, layout, expected):
    assert_array_equal(read(saved(EPOCHS), sfreq=20, layout=layout).data, expected)


@pytest.mark.parametrize(
    "text, options, message",
    [
        (saved(EPOCHS), {"sfreq": 20}, r"6 x 40 .*layout= \(--layout\)"),
        (saved(SIGNALS.T), {}, r"sampling rate. Set sfreq= \(--sfreq\)"),
        (FRAME.assign(time=range(0, 320, 4)).to_csv(index=False), {}, "Set sfreq"),
        (PLAIN, {"sfreq": 100}, "250 Hz, but sfreq is 100"),
        ("12,5\n7,25\n-3,5\n", {"sfreq": 1}, "one number or two. Set decimal"),
        ("a;b\n1,234;5\n6;7\n", {"sfreq": 1}, "'1,234' can be.*decimal"),
        (PLAIN + "0.32,oops,1\n", {}, "line 82 has 'oops' in column 'C3'"),
        (PLAIN + "#DIV/0!,1,1\n", {}, "line 82 has '#DIV/0!'"),
        (PLAIN.replace("\n0.0,", "\n#N/A,"), {}, "line 2 has '#N/A'"),
        ("a\tb\n1.234\t5\n6\t7\n", {"sfreq": 1}, "'1.234' can be.*decimal"),
        (PLAIN + "0.32,,1\n", {}, "line 82 has no value"),
        (PLAIN + "0.32,1\n0.324,1,1\n", {}, "line 82 has 2 values where the other rows have 3"),
        ("1.5,x,2\n" + "1.5,3,2\n" * 9, {"sfreq": 1}, "line 1 has 'x'"),
        (FRAME[::-1].to_csv(index=False), {"sfreq": 250}, "backwards"),
        (PLAIN, {"label_column": "stage"}, "no column 'stage'.*time, C3"),
        (FRAME.melt("time", var_name="channel").to_csv(), {}, "one below the other"),
        (pd.DataFrame(EPOCHS).add_prefix("f").assign(y=1).to_csv(), {"sfreq": 1}, "layout="),
        ("\n \n", {}, "empty"),
        ("only words\nin here\n", {}, "no table of numbers"),
        (b"\x03\x04\0\0\xff", {}, "not a text file"),
    ],
    ids=range(20),
)
def test_doubt_or_damage_is_reported_with_the_mend(read, text, options, message):
    with pytest.raises(ValueError, match=f"a.csv: .*{message}"):
        read(text, **options)


def test_a_shuffled_index_and_other_facts_are_no_samples(read):
    frame = (
        pd.DataFrame(EPOCHS, [4, 0, 5, 1, 3, 2])
        .add_prefix("X")
        .assign(y=[0, 1] * 3, weight=70, ill=[0, 1] * 3)
    )
    with pytest.warns(UserWarning, match="left out y, weight .not EEG"):
        eeg = read(frame.to_csv(), sfreq=20, label_column="ill")
    assert_array_equal(eeg.data[:, 0], EPOCHS)


def test_samples_headed_by_their_times(read):
    frame = pd.DataFrame(EPOCHS, columns=np.arange(40) / 20).assign(label=list("ababab"))
    assert_array_equal(read(frame.to_csv(index=False), sfreq=20).data[:, 0], EPOCHS)


def test_metadata_is_no_channel_and_trials_are_not_joined(read):
    frame = FRAME.assign(patient_id=7, group=1, STI=0, trial=np.arange(80) // 30, y=SIGNALS[0])
    with pytest.warns(UserWarning, match="left out STI .not EEG.*group .not EEG"):
        eeg = read(frame.to_csv(index=False), duration=0.08)
    assert (eeg.ch_names, eeg.target) == (["C3", "Öz", "y"], None)
    assert_allclose(eeg.onsets * 250, [0, 30, 60])


def test_lost_samples_are_gaps_but_packets_are_not(read):
    counts = np.arange(2400)
    lossy = pd.DataFrame({"time": counts / 128, "C3": counts % 7})[counts % 80 < 64]
    with pytest.warns(UserWarning, match="29 gap"):
        eeg = read(lossy.to_csv(index=False), duration=0.5)
    assert eeg.sfreq == 128 and (eeg.onsets * 128).tolist() == list(range(0, 2400, 80))
    bursts = pd.DataFrame({"time": counts // 120 * 0.48 + counts % 120 * 2e-5, "C3": counts % 7})
    with pytest.warns(UserWarning, match="uneven"):
        assert read(bursts.to_csv(index=False), sfreq=250).data.shape == (1, 1, 2400)


def lines_of(values):
    return "".join(f"{value}\n" for value in values)


@pytest.mark.parametrize(
    "title, sfreq",
    [
        ("%Sample Rate = 200.0 Hz", 200),
        ("# Sample_Frequency_(Hz) =,300,,", 300),
        ("title:a, sampling rate:eeg_128;mot_32, samples:80", 128),
        ("Sampling frequency: 173,61 Hz", 173.61),
        ("# fs = 1.024 kHz", 1024),
    ],
)
def test_the_title_states_the_rate(read, title, sfreq):
    text = f"{title}\n{FRAME.drop(columns='time').to_csv(index=False)}"
    assert read(text).sfreq == sfreq
    with pytest.raises(ValueError, match="but sfreq is 50"):
        read(text, sfreq=50)


def test_a_stated_rate_wins_over_the_stamps(read):
    with pytest.warns(UserWarning, match="stamps show 250 Hz; 500 Hz is from the title"):
        assert read("Sampling rate: 500 Hz\n" + PLAIN).sfreq == 500


def test_stamps_that_catch_up_are_no_gap_and_those_that_stay_behind_are(read):
    times = np.arange(5000) / 250
    times[1000:1100] = times[1100]  # a stall
    times[3000:] += 2
    frame = pd.DataFrame({"time": times, "C3": np.resize(SIGNALS[0], 5000)})
    with pytest.warns(UserWarning, match="2 s are missing in 1 gap"):
        eeg = read(frame.to_csv(index=False), duration=4)
    assert (eeg.sfreq, eeg.onsets.tolist()) == (250, [0, 4, 8, 14, 18])


@pytest.mark.parametrize(
    "text, message, kept",
    [
        (PLAIN + "0.32,1\n", "last line, 82, which is cut short", slice(None)),
        (PLAIN + "0.32,1,\r\n\r\n", "last line, 82, which is cut short", slice(None)),
        (PLAIN + "0.32,1", "last line, 82, which is cut short", slice(None)),
        (FRAME.to_csv(index=False, float_format="%.3f")[:-3], "cut short", slice(-1)),
        (PLAIN.replace("\n0.1,", "\neyes closed\n0.1,"), r"line\(s\) 27", slice(None)),
        (PLAIN.replace("\n0.1,", "\n,,\n0.1,"), "1 empty row.*line 27", slice(None)),
        (PLAIN.replace("Öz\n", "Öz,note\n"), "more headings than values|note .empty", slice(None)),
        (PLAIN.replace(f"0.0,{SIGNALS[0, 0]},", "0.0,NaN,"), "1 row.*line 3", slice(1, None)),
    ],
    ids=range(8),
)
def test_the_whole_rows_of_untidy_text_are_read_with_a_warning(read, text, message, kept):
    with pytest.warns(UserWarning, match=message):
        eeg = read(text)
    assert (eeg.ch_names, eeg.onsets.tolist()) == (["C3", "Öz"], [(kept.start or 0) / 250])
    assert_array_equal(eeg.data, [SIGNALS[:, kept]])


@pytest.mark.parametrize(
    "text, message, expected",
    [
        (lines_of(["NaN", *SIGNALS[0]]), "1 row.*missing values", SIGNALS[0]),
        (pd.Series(SIGNALS[0] / 7).to_csv(index=False), "taken for the heading", SIGNALS[0] / 7),
        (lines_of([0, 5, -3, 8]), "read as a sample", [0, 5, -3, 8]),
        (lines_of(["C3", "about 1.5", *SIGNALS[0]]), "line 2 is taken for headings", SIGNALS[0]),
    ],
    ids=range(4),
)
def test_a_doubtful_first_line_of_one_column_is_remarked_on(read, text, message, expected):
    with pytest.warns(UserWarning, match=message):
        assert_array_equal(read(text, sfreq=100).data[0, 0], expected)


def test_a_column_of_spoilt_numbers_is_not_taken_for_text(read):
    with pytest.raises(ValueError, match=r"line 2 has '\(1.5\)' in column 'C4'"):
        read("C3,C4\n" + "2.5,(1.5)\n" * 9, sfreq=1)


def test_a_missing_sample_of_one_column_does_not_vanish(read):
    with pytest.raises(ValueError, match="line 3 has no value"):
        read(pd.Series([1.5, None, 2.5, 3.5], name="C3").to_csv(index=False), sfreq=1)


@pytest.mark.parametrize(
    "cells", [[f"10:00:{i // 20:02}" for i in range(80)], [f"id{i // 2}" for i in range(80)]]
)
def test_clocks_and_names_are_no_labels(read, cells):
    with pytest.warns(UserWarning, match="left out when"):
        assert read(FRAME.assign(when=cells).to_csv(index=False)).target is None


def test_guessed_labels_yield_to_class_folders(tmp_path):
    for name in "ab":
        text = FRAME.assign(mood=["x"] * 40 + ["y"] * 40).to_csv(index=False)
        write_text(tmp_path / name / "r.csv", text)
    assert read_epochs(tmp_path).target_names == ["a", "b"]


@pytest.mark.filterwarnings("ignore:There is no epoch of the class")
def test_numbered_columns_with_held_labels_are_epochs_only_if_the_values_say_so(read):
    walks = np.random.default_rng(0).normal(size=(200, 19)).cumsum(axis=0)

    def table(values):
        return pd.DataFrame(values).add_prefix("V").assign(Class=np.arange(200) // 100).to_csv()

    with pytest.raises(ValueError, match="200 x 19 .*layout="):
        read(table(walks), sfreq=100)
    assert read(table(walks), sfreq=100, layout="time,channel").data.shape == (1, 19, 200)
    waves = np.sin(np.arange(19) / 3 + 100 * walks[:, :1])
    assert read(table(waves), sfreq=100).data.shape == (200, 1, 19)


@pytest.mark.parametrize("sep, decimal", [(",", "."), (";", ","), (" ", ".")])
def test_rows_of_thousands_of_samples(read, sep, decimal):
    values = np.random.default_rng(0).normal(size=(4, 3000))
    frame, saving = pd.DataFrame(values), {"sep": sep, "decimal": decimal, "index": False}
    eeg = read(frame.assign(label=list("abab")).to_csv(**saving), sfreq=100)
    assert_array_equal(eeg.data[:, 0], values)
    assert eeg.target.tolist() == [0, 1, 0, 1]
    assert_array_equal(read(frame.to_csv(**saving), sfreq=1, layout="channel,time").data, [values])
    line = frame[:1].to_csv(header=False, **saving).strip()
    assert_array_equal(read(line, sfreq=1).data, [values[:1]])
    frame.iloc[2, 1500] = np.nan
    with pytest.raises(ValueError, match="line 4 has no number in column 1501"):
        read(frame.to_csv(na_rep="x", **saving), sfreq=1, layout="epoch,time")


def test_blocks_join_and_keep_their_line_numbers(read, monkeypatch):
    monkeypatch.setattr("sklearn_tfeeg.io.formats.text._body._BLOCK", 200)
    monkeypatch.setattr("sklearn_tfeeg.io.formats.text._body._SMALLEST_BLOCK", 50)
    text = PLAIN.replace("\n0.1,", "\n# a comment\n\n0.1,")
    assert_array_equal(read(text).data, [SIGNALS])
    with pytest.raises(ValueError, match="line 84 has 'x'"):
        read(text + "0.32,x,1\n")


def test_a_long_heading_is_cut_and_a_large_file_refused(read, monkeypatch):
    assert read(PLAIN.replace("C3", "C" + " " * 10**5 + "3")).data.shape == (1, 2, 80)
    monkeypatch.setattr("sklearn_tfeeg.io.formats.text._text.memory_limit", lambda: 4000)
    with pytest.raises(ValueError, match="limit for such a file. Split it"):
        read(PLAIN)


def test_arff(tmp_path):
    head = "% a note\n@relation r\n@attribute 'C 3' real\n@ATTRIBUTE C4 NUMERIC\n"
    rows = [f"{a},{b},'eyes {'open' if i < 40 else 'shut'}'" for i, (a, b) in enumerate(SIGNALS.T)]
    text = head + "@attribute eyes {'eyes open','eyes shut'}\n\n@data\n" + lines_of(rows)
    eeg = read_epochs(write_text(tmp_path / "a.arff", text), sfreq=40, duration=1)
    assert (eeg.ch_names, eeg.target_names) == (["C 3", "C4"], ["eyes open", "eyes shut"])
    assert_array_equal(np.hstack(eeg.data), SIGNALS)
    for content, message in [
        (text + "?,1,?\n", "line 88 has no value"),
        (head + "@data\n{0 1.5}\n", "sparse.*Save it as CSV"),
        (head, "rows after a line @data"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_epochs(write_text(tmp_path / "a.arff", content), sfreq=40)


def test_arff_with_an_epoch_in_each_row(tmp_path):
    values = np.random.default_rng(0).normal(size=(4, 1500))
    head = lines_of(f"@attribute att{i} numeric" for i in range(1500))
    rows = pd.DataFrame(values).assign(kind=[1, 2] * 2).to_csv(header=False, index=False)
    file = write_text(tmp_path / "a.arff", head + "@attribute kind {1,2}\n@data\n" + rows)
    eeg = read_epochs(file, sfreq=100)
    assert_array_equal(eeg.data[:, 0], values)
    assert eeg.target.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    "title, sfreq",
    [
        ("Sampling rate: 1,000 Hz", 1000),
        ("Sampling rate: 2.048 Hz", 2048),
        ("Sampling rate: 1 024 Hz", 1024),
        ("Sampling rate: 1.024 kHz", 1024),
        ("Sampling rate: 256,000 Hz", 256),
        ("Accelerometer sampling rate: 52 Hz\n# EEG sampling rate: 256 Hz", 256),
    ],
)
def test_the_rate_in_a_title_is_the_eegs_in_any_spelling(read, title, sfreq):
    assert read(f"# {title}\n" + FRAME[["C3", "Öz"]].to_csv(index=False)).sfreq == sfreq


def test_a_label_that_changes_at_every_sample_is_remarked_on(read):
    with pytest.warns(UserWarning, match="'label' changes every few rows.*shuffled"):
        read(FRAME.assign(label=np.arange(80) % 3 + 1).to_csv(index=False))


@pytest.mark.parametrize("name", ["SubjectID", "Subject No.", "participant-id", "subj", "Person"])
def test_subjects_in_any_spelling_give_the_groups(read, name):
    eeg = read(FRAME.assign(**{name: np.arange(80) // 40}).to_csv(index=False), duration=0.08)
    assert (eeg.ch_names, eeg.groups.tolist()) == (["C3", "Öz"], [0, 0, 1, 1])


def test_text_is_a_table_under_any_ending(tmp_path):
    assert_allclose(read_epochs(write_text(tmp_path / "a.log", PLAIN)).data, [SIGNALS])


@pytest.mark.parametrize(
    "name, content, what",
    [
        ("a.parquet", b"PAR1\0", "a Parquet table"),
        ("a.csv", b"PAR1\0", "a Parquet table"),
        ("a.hdf", b"\x89HDF\r\n\x1a\n\0", "an HDF5 file"),
        ("a.rml", b"<?xml version='1.0'?>\n<a>\n1\n2\n3\n</a>", "an XML file"),
        ("a.csv.gz", b"\x1f\x8b\x08\0", "an archive"),
        ("a.tfeeg", b"PK\x03\x04", "a model file"),
        ("a.bin", b"\x07\0\0\x01", "not a text file"),
    ],
)
def test_other_formats_are_named_for_what_they_are(tmp_path, name, content, what):
    with pytest.raises(ValueError, match=f"{name}: it is {what}"):
        read_epochs(write_text(tmp_path / name, content))
