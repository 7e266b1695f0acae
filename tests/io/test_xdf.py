import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.io import read_epochs

from .files import replace

pyxdf = pytest.importorskip("pyxdf")
X = np.random.default_rng(0).normal(size=(1000, 2)).astype("<f4")
STAMPS = 500 + np.arange(1000) / 100


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def stream(name, kind, stamps, values, sfreq=0, channels=(), offset=0.0):
    """Return a function from the stream's number to its chunks."""
    is_text = isinstance(values, list)
    listed = "".join(
        f"<channel><label>{label}</label><type>{type_}</type><unit>{unit}</unit></channel>"
        for label, type_, unit in channels
    )
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{sfreq}</nominal_srate>"
        f"<channel_count>{1 if is_text else values.shape[1]:<10}</channel_count>"
        f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
        f"<desc><channels>{listed}</channels></desc></info>"
    )
    rows = [
        struct.pack("<Bd", 8, stamp - offset)
        + (bytes([1, len(value)]) + value.encode() if is_text else value.tobytes())
        for stamp, value in zip(stamps, values, strict=True)
    ]
    blocks = [rows[at : at + 100] for at in range(0, len(rows), 100)]
    parts = [(2, header.encode()), (4, struct.pack("<dd", 0, offset))]
    parts += [(3, bytes([1, len(block)]) + b"".join(block)) for block in blocks]
    return lambda number: b"".join(chunk(tag, struct.pack("<I", number) + p) for tag, p in parts)


def amplifier(stamps=STAMPS, name="amp", kind="EEG", values=X, **more):
    return stream(name, kind, stamps, values, 100, **more)


def write(folder, *streams):
    body = b"".join(chunks(number) for number, chunks in enumerate(streams, 1))
    (file := folder / "a.xdf").write_bytes(b"XDF:" + chunk(1, b"<info></info>") + body)
    return file


def test_names_types_and_units(tmp_path):
    channels = [("C3", "EEG", "millivolts"), ("X1", "AUX", "")]
    motion = amplifier(name="imu", kind="Accelerometer")
    with pytest.warns(UserWarning, match="left out X1.*imu"):
        eeg = read_epochs(write(tmp_path, motion, amplifier(channels=channels)))
    assert (eeg.ch_names, eeg.sfreq) == (["C3"], 100)
    assert_allclose(eeg.data[0, 0], X[:, 0] * 1000, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*another stream")
def test_one_of_two_amplifiers_must_be_named(tmp_path):
    file = write(tmp_path, amplifier(), amplifier(name="other", values=X * 2))
    with pytest.raises(ValueError, match="variable=.*'amp'.*'other'"):
        read_epochs(file)
    assert_array_equal(read_epochs(file, variable="other").data[0], X.T * 2)


def test_markers_from_another_clock_land_on_their_samples(tmp_path):
    stamps = 500 + np.arange(1000) / 99 + 30 * (np.arange(1000) >= 450)
    cues = stream("cues", "Markers", stamps[[100, 800]], ["left", "right"], offset=77.0)
    keys = stream("keys", "", stamps[[300]], np.array([[4]], "<f4"))
    file = write(tmp_path, cues, amplifier(stamps), keys)
    eeg = read_epochs(file, duration=1, labels=["left", 4, "right"])
    assert_array_equal(eeg.data, [X[at : at + 100].T for at in (100, 300, 800)])
    only = read_epochs(file, duration=1, label_column="cues", align="events")
    assert set(only.target_names) - {"background"} == {"left", "right"}
    with pytest.raises(ValueError, match="no stream or channel 'cue'.*cues, keys"):
        read_epochs(file, label_column="cue")


@pytest.mark.parametrize("jump", [0.3, 40, -400])
@pytest.mark.parametrize("jitter", [0, 0.02])
def test_no_epoch_spans_a_gap_or_a_reset(tmp_path, rng, jump, jitter):
    stamps = STAMPS + jump * (np.arange(1000) >= 450) + rng.uniform(0, jitter, 1000)
    eeg = read_epochs(write(tmp_path, amplifier(stamps)), duration=2)
    assert_array_equal(eeg.data, [X[at : at + 200].T for at in (0, 200, 450, 650)])
    assert eeg.onsets[2] == pytest.approx(4.5 + max(jump, 0), abs=0.02)


def test_bursts_and_late_packets_are_no_gaps(tmp_path):
    stamps = STAMPS[9::10].repeat(10)
    stamps[300:340] = stamps[340]
    assert read_epochs(write(tmp_path, amplifier(stamps))).data.shape == (1, 2, 1000)


def test_a_recording_that_was_cut_off_gives_its_whole_chunks(tmp_path):
    file = write(tmp_path, amplifier())
    file.write_bytes(file.read_bytes()[:-3])
    with pytest.warns(UserWarning, match="cut short"):
        assert_array_equal(read_epochs(file).data[0], X[:900].T)


def test_absurd_sizes_are_refused(tmp_path):
    file = replace(write(tmp_path, amplifier()), b">2         <", b">2000000000<")
    with pytest.raises(ValueError, match="claims 100 samples of 2,000,000,000 channels"):
        read_epochs(file)


def test_a_real_reset_of_the_clock(real_data):
    file = real_data("devices") / "clock_resets.xdf"
    with pytest.warns(UserWarning, match="states 100 Hz"):
        eeg = read_epochs(file, duration=10)
    samples = pyxdf.load_xdf(file)[0][1]["time_series"]
    starts = [*range(0, 12000, 1000), *range(12876, 26000, 1000)]
    assert_array_equal(eeg.data, [samples[at : at + 1000].T for at in starts])


def test_a_short_loss_among_steady_stamps_does_not_shift_the_markers(tmp_path):
    stamps = STAMPS + np.random.default_rng(0).normal(0, 3e-4, 1000) + 0.07 * (STAMPS >= 505)
    cues = stream("cues", "Markers", stamps[[440, 520]], ["a", "b"])
    eeg = read_epochs(write(tmp_path, amplifier(stamps), cues), duration=0.3, offset=0)
    assert_allclose(eeg.data[:, 0, 0], X[[440, 520], 0], rtol=1e-6)
