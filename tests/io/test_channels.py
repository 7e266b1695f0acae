import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg._core.kinds import is_electrode, kind_from_name
from sklearn_tfeeg.io import _channel_choice, read_epochs
from sklearn_tfeeg.io._channel_choice import FLAT, behaviour
from sklearn_tfeeg.io._source import Request, Signal, Source, stretches_from

from .files import write_edf, write_text

NAMES = {
    "trigger": "MARKER,Marker0,STI 014,STI101,Status,TRG,Event marker,MarkerIndex,Trigger/Status",
    "other": "COUNTER,INTERPOLATED,RAW_CQ,CQ_AF3,EQ.O1,GYROX,AccX,Accelerometer_Z,Battery Level,"
    "DT,poorSignal,blinkStrength,Plet,"
    "Validation Indicator,TIME_STAMP_ms,Sample Index,Not Used,HSI_TP9,HeadBandOn,Alpha_TP9,"
    "Right AUX,Resp oro-nasal,SpO2,SaO2,Pleth,THOR RES,Temp rectal,EEG.Counter,Digital Channel 0",
    "ecg": "ECG,EKG1,ECG ECG,EEG EKG1-REF",
    "eog": "EOG horizontal,VEOG,LOC-A2,EEG ROC-REF,EOG(L),E1-M2,E2:M1,EEG E2-A1",
    "emg": "EMG submental,Chin1-Chin2,Leg/L",
    None: "EEG Fpz-Cz,Fc5.,T8-P8-0,RAW_TP9,EXG Channel 0,ch0,E12,X,C3 (counts),EEG A2-A1,V7,"
    "EEG Temp left,sample12,CO1-CO2,HR1,DT1,ACC2-ACC3",
}


@pytest.mark.parametrize("kind", NAMES)
def test_a_name_tells_the_kind(kind):
    names = NAMES[kind].split(",")
    assert {name: kind_from_name(name) for name in names} == dict.fromkeys(names, kind)


def test_no_electrode_of_any_montage_is_taken_for_something_else():
    channels = pytest.importorskip("mne").channels
    names = {
        name
        for montage in channels.get_builtin_montages()
        for name in channels.make_standard_montage(montage).ch_names
    }
    assert len(names) > 500
    assert [name for name in names if kind_from_name(name) or kind_from_name(name.upper())] == []
    assert all(map(is_electrode, ["Fp1", "FCC5h", "Cz..", "F7-T7", "EEG 3"]))


def test_values_tell_counters_and_markers_from_eeg(rng):
    ticks, noise = np.arange(2000), rng.normal(size=2000)
    others = [ticks, ticks % 256, ticks // 4 % 100, 1.6e9 + ticks // 12, ticks // 500 % 2]
    others += [(ticks % 40 == 0) * rng.integers(1, 99, 2000), 100 - ticks // 50]
    others += [ticks % 8, 31 - ticks % 32, (ticks % 20 < 5) * rng.integers(1, 37, 100).repeat(20)]
    assert all(behaviour(values) not in (None, FLAT) for values in others)
    eeg = [noise, np.rint(2 * noise), noise.cumsum() + ticks / 10, np.sin(ticks / 50), noise[:9]]
    assert [behaviour(values) for values in eeg] == [None] * len(eeg)


def test_all_that_is_left_out_is_named_in_one_warning(tmp_path, rng):
    others = [f"CQ_{number}" for number in range(20)]
    names = ["COUNTER", "C3", "ECG", *others]
    files = [
        write_edf(tmp_path / f"{n}.edf", rng.normal(0, 9, (23, 100)), names=names) for n in "12"
    ]
    with pytest.warns(UserWarning, match="include ECG.*eeg_only.*1 more file") as caught:
        assert read_epochs(files).ch_names == ["C3", "ECG"]
    assert len(caught) == 1
    assert ", ".join(["COUNTER", *others]) in str(caught[0].message)
    with pytest.warns(UserWarning, match=r"ECG \(ECG\)"):
        assert read_epochs(files, eeg_only=True).ch_names == ["C3"]
    assert read_epochs(files, channels=[0, 2], eeg_only=True).ch_names == ["COUNTER", "ECG"]


def test_values_do_not_overrule_an_electrode(tmp_path, rng):
    steps, noise = np.arange(400) // 100 % 2, rng.normal(0, 9, 400)
    file = write_edf(
        tmp_path / "a.edf", [steps, 0 * steps, noise, steps], names=["C3", "C4", *"xy"]
    )
    with pytest.warns(UserWarning, match=r"left out y \(takes only a few levels\)"):
        assert read_epochs(file).ch_names == ["C3", "C4", "x"]


def test_files_agree_on_flat_channels_and_markers(tmp_path, rng):
    noise, flat, marker = rng.normal(0, 9, 400), np.zeros(400), np.arange(400) % 50 == 0
    write_edf(tmp_path / "1.edf", [noise, flat, marker], names="xyz")
    write_edf(tmp_path / "2.edf", [flat, -noise, noise], names="zyx")
    with pytest.warns(UserWarning, match="left out z"):
        eeg = read_epochs(tmp_path)
    assert eeg.ch_names == ["x", "y"]
    assert_allclose(eeg.data, [[noise, flat], [noise, -noise]], atol=0.02)


def test_a_file_without_eeg_is_refused(tmp_path, rng):
    file = write_edf(tmp_path / "a.edf", rng.normal(size=(2, 100)), names=["GyroX", "Battery"])
    with pytest.raises(ValueError, match="a.edf: it has no good EEG.*GyroX.*channels="):
        read_epochs(file)


def test_a_day_is_judged_by_excerpts(rng):
    n_samples, counts = 24 * 3600 * 512, []

    def read(_, start, stop):
        counts.append(stop - start)
        return np.array([rng.normal(size=stop - start), np.arange(start, stop) % 256])

    signals = [Signal("x", 512), Signal("y", 512)]
    source = Source("", signals, 512, "", stretches_from([0], n_samples), read)
    assert _channel_choice.choose(source, [0, 1], Request(), [False, False])[0] == [0]
    assert sum(counts) < n_samples / 500


def test_channels_tsv_gives_types_status_and_units(tmp_path, rng):
    signals = rng.normal(0, 50, (4, 100))
    for subject, status in ((1, "good"), (2, "bad")):
        file = tmp_path / f"sub-{subject}/eeg/sub-{subject}_task-x_run-1_eeg.edf"
        write_edf(file, signals, names="abcd", unit="")
        rows = ["name type units status", "a EEG mV good", f"b EEG uV {status}", "c MISC n/a n/a"]
        text = "\n".join([*rows, "d VEOG uV good"]).replace(" ", "\t")
        write_text(file.with_name(f"sub-{subject}_task-x_channels.tsv"), "\ufeff" + text)
    with pytest.warns(UserWarning, match="marked bad"):
        eeg = read_epochs(tmp_path, eeg_only=True)
    assert eeg.ch_names == ["a"]
    assert_allclose(eeg.data[:, 0], [signals[0] * 1000] * 2, atol=20)


def test_rates_that_drift_settle_on_the_nominal_one(tmp_path, rng):
    def write(name, rate):
        rows = (f"{1000 + i / rate:.5f},{x:.2f}\n" for i, x in enumerate(rng.normal(size=2000)))
        return write_text(tmp_path / name, "time,C3\n" + "".join(rows))

    files = [write("1.csv", 255.8), write("2.csv", 256.3)]
    with pytest.warns(UserWarning, match="taken as 256 Hz.*sfreq="):
        eeg = read_epochs(files, duration=1)
    assert (eeg.sfreq, eeg.data.shape) == (256, (14, 1, 256))
    with pytest.raises(ValueError, match="true rate in sfreq="):
        read_epochs([*files, write("3.csv", 253.3)], duration=1)


def test_a_split_file_is_read_once(tmp_path, rng):
    mne = pytest.importorskip("mne")
    info = mne.create_info(8, 100, "eeg")
    raw = mne.io.RawArray(rng.normal(size=(8, 40_000)), info, verbose="error")
    assert len(raw.save(tmp_path / "a_raw.fif", split_size="2MB", verbose="error")) > 1
    assert read_epochs(tmp_path, duration=100).onsets.tolist() == [0, 100, 200, 300]


def test_a_rare_marker_is_found_between_the_excerpts(tmp_path, rng):
    values = np.zeros((200_000, 2))
    values[:, 0], values[7000, 1] = rng.normal(size=200_000), 3
    np.save(tmp_path / "a.npy", values)
    with pytest.warns(UserWarning, match=r"ch1 \(seldom changes"):
        assert read_epochs(tmp_path / "a.npy", sfreq=250).ch_names == ["ch0"]


def test_three_axes_beside_electrodes_are_a_sensor(tmp_path, rng):
    names = ["C3", "ax", "ay", "az", "X", "Y", "Z"]
    file = write_edf(tmp_path / "a.edf", rng.normal(0, 9, (7, 100)), names=names)
    with pytest.warns(UserWarning, match="left out ax, ay, az, X, Y, Z"):
        assert read_epochs(file).ch_names == ["C3"]


def test_a_bids_recording_inherits_the_events_of_its_task(tmp_path):
    file = write_edf(tmp_path / "sub-1/eeg/sub-1_task-x_eeg.edf", [np.zeros(200)])
    for task in "xy":
        write_text(tmp_path / f"task-{task}_events.tsv", f"onset\tduration\ttype\n1\t1\t{task}\n")
    eeg = read_epochs(file, duration=1)
    assert (eeg.target_names, eeg.target.tolist()) == (["background", "x"], [0, 1])


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize("third, kept", [("C3", ["C3"]), ("E3", ["E1", "E2", "E3"])])
def test_e1_and_e2_are_eye_leads_except_in_a_net(tmp_path, rng, third, kept):
    file = write_edf(tmp_path / "a.edf", rng.normal(0, 9, (3, 100)), names=["E1", "E2", third])
    assert read_epochs(file, eeg_only=True).ch_names == kept
