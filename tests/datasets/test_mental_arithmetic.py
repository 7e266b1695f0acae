import hashlib

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.datasets import _mental_arithmetic, load_mental_arithmetic

CHANNELS = ["C3", "C4", "P3", "P4", "O1", "O2"]
CHECKSUMS = _mental_arithmetic.SOURCE.checksums


def wave(channel, times):
    return 10 * (channel + 1) * np.sin(2 * np.pi * 3.33 * times)


def write(folder, subject, seconds=62, sfreq=500, unit="uV", channels=CHANNELS):
    times = np.arange(seconds * sfreq) / sfreq
    hum = 5 * np.sin(2 * np.pi * 200 * times)  # Would alias to 50 Hz without a filter.
    for part in (1, 2):
        signals = [
            edfio.EdfSignal(
                (part * wave(index, times) + hum) / (1000 if unit == "mV" else 1),
                sfreq,
                label=f"EEG {name}",
                physical_dimension=unit,
            )
            for index, name in enumerate(channels)
        ]
        edfio.Edf(signals[::-1]).write(folder / f"Subject{subject:02}_{part}.edf")


def test_cuts_the_subjects_present(tmp_path):
    write(tmp_path, 3, seconds=70)
    write(tmp_path, 20, unit="mV")
    eeg = load_mental_arithmetic(tmp_path)
    assert (eeg.data.shape, eeg.sfreq, eeg.ch_names) == ((24, 6, 2500), 250, CHANNELS)
    assert_array_equal(eeg.groups, np.repeat([3, 20], 12))
    assert_array_equal(eeg.target, np.repeat([0, 1, 0, 1], 6))
    assert_array_equal(eeg.trials, np.repeat([6, 7, 40, 41], 6))
    minute = wave(np.arange(6)[:, None], np.arange(15000).reshape(6, 1, 2500) / 250)
    expected = np.concatenate([minute, 2 * minute] * 2)
    assert_allclose(eeg.data[..., 10:-10], expected[..., 10:-10], atol=0.2)
    assert_array_equal(load_mental_arithmetic(tmp_path, subjects=20).data, eeg.data[12:])


def test_a_partial_download_does_not_pass_for_the_whole_set(tmp_path, server, monkeypatch):
    write(tmp_path, 0)
    for file in tmp_path.glob("*.edf"):
        server.files[file.name] = content = file.read_bytes()
        monkeypatch.setitem(CHECKSUMS, file.name, hashlib.sha256(content).hexdigest())
    assert len(load_mental_arithmetic(subjects=[0]).data) == 12
    with pytest.raises(OSError, match="Subject01_1.edf"):
        load_mental_arithmetic()


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"seconds": 61}, "lasts 61 s"),
        ({"sfreq": 250}, "at 250 Hz"),
        ({"unit": "mA"}, "'mA'"),
        ({"channels": CHANNELS[:5]}, "no channel 'EEG O2'"),
    ],
)
def test_wrong_recording(tmp_path, change, cause):
    write(tmp_path, 0, **change)
    with pytest.raises(ValueError, match=f"Subject00_1.edf: .*{cause}"):
        load_mental_arithmetic(tmp_path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("size", [0, 300, -1000])
def test_cut_file(tmp_path, size):
    write(tmp_path, 0, seconds=70)
    file = tmp_path / "Subject00_2.edf"
    file.write_bytes(file.read_bytes()[:size])
    with pytest.raises(ValueError, match="Subject00_2.edf: .*fresh copy"):
        load_mental_arithmetic(tmp_path)


def test_half_a_subject(tmp_path):
    write(tmp_path, 4)
    (tmp_path / "Subject04_1.edf").unlink()
    with pytest.raises(FileNotFoundError, match="Subject04_1.edf"):
        load_mental_arithmetic(tmp_path)


@pytest.mark.parametrize("subjects", [36, [-1], [], [1, 1], "01"])
def test_bad_subjects(subjects):
    with pytest.raises(ValueError, match="subjects must be"):
        load_mental_arithmetic(subjects=subjects)


def test_every_recording_has_a_checksum():
    assert set(CHECKSUMS) == {f"Subject{s:02}_{p}.edf" for s in range(36) for p in (1, 2)}


def test_real_files(real_data):
    file = real_data("eegmat") / "Subject01_2.edf"
    assert hashlib.sha256(file.read_bytes()).hexdigest() == CHECKSUMS[file.name]
    eeg = load_mental_arithmetic(file.parent, subjects=1)
    original = edfio.read_edf(file).get_signal("EEG P4").data
    assert_allclose(eeg.data[6:, 3].ravel(), original[:30000:2], atol=1)
