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
        (PLAIN + "0.32,1\n", {}, "line 82 has 2 values where the other rows have 3"),
        ("1.5,x,2\n" + "1.5,3,2\n" * 9, {"sfreq": 1}, "line 1 has 'x'"),
        (FRAME[::-1].to_csv(index=False), {"sfreq": 250}, "backwards"),
        (PLAIN, {"label_column": "stage"}, "no column 'stage'.*time, C3"),
        (FRAME.melt("time", var_name="channel").to_csv(), {}, "one below the other"),
        (pd.DataFrame(EPOCHS).add_prefix("f").assign(y=1).to_csv(), {"sfreq": 1}, "layout="),
        ("\n \n", {}, "empty"),
        ("only words\nin here\n", {}, "no table of numbers"),
        (b"PK\x03\x04\0\0\xff", {}, "not a text file"),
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
    with pytest.warns(UserWarning, match="left out the column.s. (y|weight),"):
        eeg = read(frame.to_csv(), sfreq=20, label_column="ill")
    assert_array_equal(eeg.data[:, 0], EPOCHS)


def test_samples_headed_by_their_times(read):
    frame = pd.DataFrame(EPOCHS, columns=np.arange(40) / 20).assign(label=list("ababab"))
    assert_array_equal(read(frame.to_csv(index=False), sfreq=20).data[:, 0], EPOCHS)


def test_metadata_is_no_channel_and_trials_are_not_joined(read):
    frame = FRAME.assign(patient_id=7, group=1, STI=0, trial=np.arange(80) // 30, y=SIGNALS[0])
    with pytest.warns(UserWarning, match="group, STI, as not EEG"):
        eeg = read(frame.to_csv(index=False), duration=0.08)
    assert (eeg.ch_names, eeg.target) == (["C3", "Öz", "y"], None)
    assert_allclose(eeg.onsets * 250, [0, 30, 60])


def test_lost_samples_are_gaps_but_packets_are_not(read):
    counts = np.arange(2400)
    lossy = pd.DataFrame({"time": counts / 128, "C3": counts % 7})[counts % 80 < 64]
    eeg = read(lossy.to_csv(index=False), duration=0.5)
    assert eeg.sfreq == 128 and (eeg.onsets * 128).tolist() == list(range(0, 2400, 80))
    bursts = pd.DataFrame({"time": counts // 120 * 0.48 + counts % 120 * 2e-5, "C3": counts % 7})
    with pytest.warns(UserWarning, match="uneven"):
        assert read(bursts.to_csv(index=False), sfreq=250).data.shape == (1, 1, 2400)
