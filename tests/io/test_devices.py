"""Simulated exports in each device's layout, and real ones where they are at hand."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.io import read_epochs
from sklearn_tfeeg.io._devices import DEVICES

from .files import write_text

N = 2000
ROWS = np.arange(N)
EEG = np.random.default_rng(0).normal(size=(16, N)).round(3) * 20
SENSOR = np.random.default_rng(1).normal(size=N)  # only the layout tells it from EEG
MUSE = ["TP9", "AF7", "AF8", "TP10"]
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = {}\n%Sample Rate = {} Hz\n"


def stamps(rate, packet=4):
    """Unix times of packets that arrive up to 6 ms late."""
    late = np.random.default_rng(2).uniform(0, 0.006, N).repeat(packet)[:N]
    return 1.6e9 + ROWS // packet * packet / rate + late


def dates(rate):
    return pd.to_datetime(stamps(rate), unit="s").strftime("%Y-%m-%d %H:%M:%S.%f").str[:-3]


def table(names, *columns, sep=","):
    header = names.split(",") if names else False
    return pd.DataFrame(dict(enumerate(columns))).to_csv(index=False, header=header, sep=sep)


def exg(n):
    return [f"EXG Channel {i}" for i in range(n)]


def brainflow(counter, n_eeg, n_other, rate):
    return table("", counter, *EEG[:n_eeg], *[SENSOR] * n_other, stamps(rate), 0 * ROWS, sep="\t")


def gui(counter=ROWS % 256, times=None, marker=0 * ROWS):
    names = f"Sample Index,{','.join(exg(8))},Other,Timestamp,Marker Channel,Timestamp (Formatted)"
    times = stamps(250) if times is None else times
    return OPENBCI.format(8, 250) + table(
        names, counter, *EEG[:8], SENSOR, times, marker, dates(250)
    )


def mind_monitor():
    names = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,AUX_RIGHT,Battery"
    lines = table(names, dates(256), SENSOR, *EEG[:2], SENSOR, 80 + 0 * ROWS).splitlines()
    lines[0] += ",Elements"
    for row in (513, 1):
        lines.insert(row, lines[row].split(",")[0] + ",,,,,,/muse/elements/blink")
    return "\n".join(lines) + "\n"


EXPORTS = {
    "OpenBCI GUI": (gui(), 250, exg(8)),
    "OpenBCI GUI, Daisy without headings": (
        OPENBCI.format(16, 125) + table("", 2 * ROWS % 256, *EEG, *[SENSOR] * 3, dates(125)),
        125,
        exg(16),
    ),
    "OpenBCI GUI, Ganglion without a count of channels": (
        "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 200.0 Hz\n"
        + table("", ROWS % 201, *EEG[:4], *[SENSOR] * 3, stamps(200) * 1000, sep=","),
        200,
        exg(4),
    ),
    "OpenBCI GUI, one aux column": (
        "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"
        + table("", ROWS % 256, *EEG[:8], SENSOR),
        250,
        exg(8),
    ),
    "BrainFlow (Cyton), before it wrote markers": (
        table("", ROWS % 256, *EEG[:8], *[SENSOR] * 3, *[0 * ROWS] * 10, stamps(250)),
        250,
        exg(8),
    ),
    "BrainFlow (four channels), BrainBit": (brainflow(ROWS % 256, 4, 1, 250), 250, exg(4)),
    "BrainFlow (Cyton)": (brainflow(ROWS % 256, 8, 13, 250), 250, exg(8)),
    "BrainFlow (Cyton and Daisy)": (brainflow(2 * ROWS % 256, 16, 13, 125), 125, exg(16)),
    "BrainFlow (Ganglion)": (brainflow(ROWS // 2 % 100 + 101, 4, 8, 200), 200, exg(4)),
    "BrainFlow (four channels)": (brainflow(ROWS // 12, 4, 1, 256), 256, exg(4)),
    "BrainFlow (Unicorn)": (
        table("", *EEG[:8], *[SENSOR] * 7, ROWS + 9, 1 + 0 * ROWS, stamps(250), 0 * ROWS, sep="\t"),
        250,
        exg(8),
    ),
    "muse-lsl": (
        table(f"timestamps,{','.join(MUSE)},Right AUX", 1.6e9 + ROWS / 256.2, *EEG[:4], SENSOR),
        256,
        MUSE,
    ),
    "Mind Monitor": (mind_monitor(), 256, ["RAW_TP9", "RAW_AF7"]),
    "Emotiv": (
        "title:a, start timestamp:1600000000.0, sampling rate:eeg_128;mot_32, samples:2000\n"
        + table(
            "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.Iz,EEG.RawCq,CQ.AF3,POW.AF3.Theta",
            *(stamps(128, 1), ROWS % 128, 0 * ROWS, *EEG[:2], SENSOR, SENSOR),
            np.where(ROWS % 16, np.nan, SENSOR),
        ),
        128,
        ["EEG.AF3", "EEG.Iz"],
    ),
    "Emotiv, headings in the title": (
        "title:a, sampling:128, labels:COUNTER INTERPOLATED AF3 O1 RAW_CQ GYROX, chan:6\n"
        + table("", ROWS % 129, 0 * ROWS, *EEG[:2], SENSOR, SENSOR),
        128,
        ["AF3", "O1"],
    ),
    "Unicorn": (
        table(
            "EEG 1,EEG 2,Gyroscope X,Battery Level,Counter,Validation Indicator",
            *(*EEG[:2], SENSOR, 90 + 0 * ROWS, ROWS + 7, 1 + 0 * ROWS),
        ),
        250,
        ["EEG 1", "EEG 2"],
    ),
    "Unicorn, without headings": (
        table("", *EEG[:8], *[SENSOR] * 6, 93.3 + 0 * ROWS, ROWS + 7, 1 + 0 * ROWS),
        250,
        [f"EEG {i}" for i in range(1, 9)],
    ),
    "OpenViBE": (
        table("Time:512Hz,Epoch,C3,Cz,Event Id", ROWS / 512, ROWS // 32, *EEG[:2], [""] * N),
        512,
        ["C3", "Cz"],
    ),
    "DSI-Streamer": (
        "# Mains_Frequency_(Hz) =,60\n# Sample_Frequency_(Hz) =,300\n"
        + table(
            "Time,P3,Fz,CM,X1,Trigger,Time_Offset,ADC_Status,ADC_Sequence,Comments",
            *((ROWS / 300).round(4), *EEG[:2], SENSOR, SENSOR, *[0 * ROWS] * 3, ROWS % 256),
            [""] * N,
        ),
        300,
        ["P3", "Fz"],
    ),
    "Bitbrain": (
        table(
            "timestamp,sequence,battery,flags,EEG-ch1,EEG-ch2",
            *((stamps(256, 8) * 1e6).astype(int), ROWS // 8, 90 + 0 * ROWS, 0 * ROWS, *EEG[:2]),
        ),
        256,
        ["EEG-ch1", "EEG-ch2"],
    ),
}


def read(file, text=None, **options):
    """The epochs, and all that was said of them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eeg = read_epochs(file if text is None else write_text(file / "a.csv", text), **options)
    return eeg, "\n".join(str(warning.message) for warning in caught)


def test_every_device_has_an_export():
    tested = {name.split(",")[0] for name in EXPORTS} | {"Enobio"}  # known by its file's ending
    assert {device.name for device in DEVICES} == tested


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_eeg_in_one_piece(tmp_path, name):
    text, sfreq, ch_names = EXPORTS[name]
    eeg, said = read(tmp_path, text)
    assert (eeg.sfreq, eeg.ch_names, eeg.target) == (sfreq, ch_names, None)
    assert_array_equal(eeg.data, [EEG[: len(ch_names)]])
    assert f"not EEG in {name.split(',')[0]}" in said and "gap" not in said


@pytest.mark.parametrize("n_lost", [1, 7, 256, 600])
def test_lost_samples_are_a_break_of_their_length(tmp_path, n_lost):
    lines = gui().splitlines(keepends=True)
    del lines[504 : 504 + n_lost]
    eeg, said = read(tmp_path, "".join(lines), duration=2)
    assert "missing in 1 gap(s), the first before line 505" in said
    assert_allclose(eeg.onsets[:2] * 250, [0, 500 + n_lost])
    assert_array_equal(eeg.data[1], EEG[:8, 500 + n_lost :][:, :500])


def test_a_stall_with_an_unbroken_counter_is_no_gap(tmp_path):
    times = stamps(250)
    times[700:900] = times[900]
    eeg, said = read(tmp_path, gui(times=times))
    assert eeg.data.shape == (1, 8, N) and "gap" not in said


def test_packets_that_share_a_stamp_show_the_rate_and_a_loss(tmp_path):
    times = pd.to_datetime(stamps(256, 12) + 3 * (ROWS >= 1200), unit="s").round("ms")
    eeg, said = read(tmp_path, table("TimeStamp,RAW_TP9", times, EEG[0]), duration=3)
    assert eeg.sfreq == 256 and "1 gap" in said
    assert_allclose(eeg.onsets, [0, 1200 / 256 + 3], atol=0.02)


def test_markers_give_events(tmp_path):
    text = gui(marker=1 * (ROWS == 250) + 2 * (ROWS == 1000))
    eeg, _ = read(tmp_path, text, duration=1, label_column="Marker Channel", labels=[1, 2])
    assert (eeg.onsets.tolist(), eeg.ch_names) == ([1, 4], exg(8))
    options = {"label_column": "Elements", "labels": ["/muse/elements/blink"]}
    assert read(tmp_path, mind_monitor(), duration=1, **options)[0].onsets.tolist() == [0, 2]


@pytest.mark.parametrize("channels", [[1, 2], ["ch1", "ch2"], exg(2)])
def test_columns_without_headings_can_be_picked_by_number(tmp_path, channels):
    eeg, _ = read(tmp_path, EXPORTS["BrainFlow (Cyton)"][0], channels=channels)
    assert_array_equal(eeg.data, [EEG[:2]])


@pytest.mark.parametrize(
    "name, sfreq, shape",
    [
        ("openbci_v6.txt", 250, (11, 8, 2000)),
        ("openbci_v5.txt", 250, (1, 8, 2000)),
        ("openbci_old.txt", 250, (1, 8, 2000)),
        ("unicorn.csv", 250, (1, 8, 2000)),
        ("muse_lsl.csv", 256, (1, 4, 2048)),
    ],
)
def test_real_exports(real_data, name, sfreq, shape):
    eeg, said = read(real_data("devices") / name, duration=8)
    assert (eeg.sfreq, eeg.data.shape, eeg.target) == (sfreq, shape, None) and "gap" not in said


def test_real_mind_monitor_at_one_row_a_second(real_data):
    eeg, said = read(file := real_data("devices") / "mind_monitor.csv")
    assert eeg.ch_names == [f"RAW_{name}" for name in MUSE] and "no raw EEG" in said
    with pytest.raises(ValueError, match="no raw EEG"):
        read(file, sfreq=256)


def test_real_eye_state(real_data):
    eeg, _ = read(real_data("devices") / "eye_state.arff", sfreq=128, duration=1)
    assert (eeg.data.shape, eeg.target_names) == ((117, 14, 128), ["0", "1"])


@pytest.mark.parametrize("n_channels", [6, 13])
def test_a_table_as_wide_as_a_boards_is_not_its_export(tmp_path, n_channels):
    text = table("", *EEG[:n_channels], 1.6e9 + ROWS / 256, 0 * ROWS)
    assert_allclose(read(tmp_path, text)[0].data, [EEG[:n_channels]])


@pytest.mark.parametrize("index", [True, False])
def test_a_boards_data_may_be_saved_by_pandas(tmp_path, index):
    values = np.transpose([ROWS % 256, *EEG[:8], *[SENSOR] * 13, stamps(250), 0 * ROWS])
    text = pd.DataFrame(values).to_csv(index=index)
    eeg, _ = read(tmp_path, text)
    assert (eeg.sfreq, eeg.ch_names) == (250, list("12345678"))
    assert_allclose(eeg.data, [EEG[:8]])
    assert_allclose(read(tmp_path, text, channels=[1, 8])[0].data, [EEG[[0, 7]]])


def test_the_index_of_pandas_is_no_column_of_a_device(tmp_path):
    frame = pd.DataFrame({"timestamps": 1.6e9 + ROWS / 256, **dict(zip(MUSE, EEG, strict=False))})
    assert read(tmp_path, frame.to_csv(), channels=[0, 1])[0].ch_names == MUSE[:2]


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("labels", [("rest", "task"), ("1", "2")])
def test_a_label_may_be_appended_to_an_export(tmp_path, name, labels):
    text, sfreq, ch_names = EXPORTS[name]
    lines = text.splitlines()
    if name == "Mind Monitor":  # its rows are shorter than its headings
        lines = [line.removesuffix(",Elements") for line in lines if "blink" not in line]
    sep = "\t" if "\t" in lines[-1] else ","
    above, rows = lines[:-N], lines[-N:]
    if above and not above[-1].startswith(("%", "title")):
        above[-1] += f"{sep}state"
    rows = [f"{row}{sep}{labels[2 * i // N]}" for i, row in enumerate(rows)]
    eeg, _ = read(tmp_path, "\n".join([*above, *rows, ""]), duration=1, label_column=-1)
    assert (eeg.sfreq, eeg.ch_names, eeg.target_names) == (sfreq, ch_names, list(labels))


def test_a_label_may_be_appended_to_numbered_columns(tmp_path):
    values = np.transpose([ROWS % 256, *EEG[:8], *[SENSOR] * 13, stamps(250), 0 * ROWS])
    eeg, _ = read(tmp_path, pd.DataFrame(values).assign(label=ROWS // 1000).to_csv(), duration=4)
    assert (eeg.ch_names, eeg.target.tolist()) == (list("12345678"), [0, 1])


def test_the_user_and_the_stamps_outrank_a_devices_usual_rate(tmp_path):
    assert read(tmp_path, EXPORTS["Unicorn"][0], sfreq=125)[0].sfreq == 125
    resampled = table(f"timestamps,{','.join(MUSE)}", ROWS / 250, *EEG[:4])
    assert read(tmp_path, resampled)[0].sfreq == 250
    with pytest.raises(ValueError, match="but sfreq is 500"):
        read(tmp_path, EXPORTS["BrainFlow (Cyton)"][0], sfreq=500)


@pytest.mark.parametrize("names", ["timestamp,sequence,flags,EEG-ch1", "timestamp,Seq,flags,C3"])
@pytest.mark.parametrize("sequence", [ROWS // 8, (ROWS // 8 + 65500) % 2**16, ROWS])
def test_a_packet_that_the_sequence_misses_is_a_gap(tmp_path, names, sequence):
    lines = table(names, stamps(256, 8), sequence, 0 * ROWS, EEG[0]).splitlines(keepends=True)
    del lines[801:809]
    eeg, said = read(tmp_path, "".join(lines), duration=3)
    assert "1 gap" in said and eeg.sfreq == 256
    assert_allclose(eeg.onsets * 256, [0, 808])


@pytest.mark.parametrize("start, first", [(1.6e9, False), (1.6e9, True), (70, True)])
def test_an_unnamed_clock_that_steps_back_is_no_channel(tmp_path, rng, start, first):
    times = start + ROWS / 250 + rng.uniform(0, 0.03, N)
    columns = [times, *EEG[:3]] if first else [*EEG[:3], times]
    assert_allclose(read(tmp_path, table("", *columns), sfreq=250)[0].data, [EEG[:3]])


@pytest.mark.parametrize("n_channels, n_other", [(8, 0), (8, 3), (20, 3), (20, 4)])
def test_enobio(tmp_path, n_channels, n_other):
    nanovolts = np.resize(EEG * 1000, (n_channels, N)).round()
    columns = [*nanovolts, *[SENSOR] * n_other, 3 * (ROWS == 500), 1_700_000_000_000 + 2 * ROWS]
    file = write_text(tmp_path / "a.easy", table("", *columns, sep="\t"))
    eeg, _ = read(file)
    assert eeg.sfreq == 500
    assert_allclose(eeg.data, [nanovolts / 1000])
    names = [f"C{i}" for i in range(n_channels)]
    montage = "".join(f"\tChannel {i}: {name}\n" for i, name in enumerate(names, 1))
    write_text(tmp_path / "a.info", f"EEG sampling rate: 500 Samples/second\n{montage}")
    eeg, _ = read(tmp_path, label_column="Trigger", labels=[3], duration=1)
    assert (eeg.ch_names, eeg.onsets.tolist()) == (names, [1])


def test_openvibe_lists_the_events_of_one_row_with_their_times(tmp_path):
    codes, times = np.full((2, N), "", object)
    codes[[256, 257, 1024]] = "769", "769", "781:769"
    times[[256, 257, 1024]] = "0.5", "1.0", "2.0:2.03125"
    names = "Time:512Hz,Epoch,C3,Event Id,Event Date"
    text = table(names, ROWS / 512, ROWS // 32, EEG[0], codes, times)
    options = {"label_column": "Event Id", "offset": 0, "duration": 0.25}
    assert read(tmp_path, text, labels=[769], **options)[0].onsets.tolist() == [0.5, 1, 2.03125]
    assert read(tmp_path, text, labels=[781], **options)[0].onsets.tolist() == [2]


def test_real_jitter(real_data):
    eeg, said = read(real_data("devices") / "muse_lsl_jitter.csv", duration=1)
    assert (eeg.sfreq, eeg.data.shape) == (256, (24, 4, 256)) and "gap" not in said


def test_signals_after_the_clock_rule_out_a_brainflow_board(tmp_path):
    rows, eeg = np.arange(2560), np.random.default_rng(0).normal(0, 20, (2560, 8))
    table = np.c_[rows % 256, eeg[:, :5], 1.6e9 + rows / 256, eeg[:, 5:]]
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", fmt="%.6f")
    with pytest.warns(UserWarning, match="kept 8 channel"):
        assert read_epochs(tmp_path / "a.csv", sfreq=256, duration=1).data.shape == (10, 8, 256)
