"""The formats that MNE reads."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg.io import read_epochs

from .files import write_text

mne = pytest.importorskip("mne")
X = np.random.default_rng(0).normal(size=(2, 600)).astype("<f4")


def brainvision(folder, markers=(), n_channels=2, order="MULTIPLEXED"):
    (X.T if order == "MULTIPLEXED" else X).tofile(folder / "a.eeg")
    lines = [f"Mk{n}={mark},1,0" for n, mark in enumerate(["New Segment,,1", *markers], 1)]
    write_text(
        folder / "a.vmrk",
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n" + "\n".join(lines),
    )
    return write_text(
        folder / "a.vhdr",
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        f"MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation={order}\nDataPoints=600\n"
        f"NumberOfChannels={n_channels}\nSamplingInterval=10000\n[Binary Infos]\n"
        "BinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=C3,,1,µV\nCh2=C4,,1,µV\n",
    )


def test_a_new_segment_is_a_break_that_takes_no_sample(tmp_path):
    file = brainvision(tmp_path, ["Stimulus,S  1,11", "New Segment,,151", "Comment,go,301"])
    expected = [X[:, at : at + 100] for at in (0, 150, 250, 350, 450)]
    assert_allclose(read_epochs(tmp_path, duration=1).data, expected, rtol=1e-6)
    eeg = read_epochs(file, duration=1, labels=["Stimulus/S  1", "Comment/go"])
    assert eeg.onsets.tolist() == [0.1, 3]


def test_a_header_that_claims_billions_of_channels_is_refused(tmp_path):
    with pytest.raises(ValueError, match="a.vhdr: .*claims 2,000,000,000 channels"):
        read_epochs(brainvision(tmp_path, n_channels=2_000_000_000))
    with pytest.raises(ValueError, match="a.gdf: .*claims 2,000,000,000 channels"):
        content = b"GDF 1.25".ljust(252) + (2 * 10**9).to_bytes(4, "little")
        read_epochs(write_text(tmp_path / "a.gdf", content))


def test_channels_stored_in_turn_are_not_read_from_a_truncated_file(tmp_path):
    file = brainvision(tmp_path, order="VECTORIZED")
    assert_allclose(read_epochs(file).data[0], X, rtol=1e-6)
    X.ravel()[:1000].tofile(tmp_path / "a.eeg")
    with pytest.raises(ValueError, match="a.eeg is truncated"):
        read_epochs(file)


def test_a_missing_part_is_named(tmp_path):
    file = brainvision(tmp_path)
    with pytest.raises(ValueError, match="Give a.vhdr instead"):
        read_epochs(tmp_path / "a.vmrk")
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(FileNotFoundError, match="a.eeg.*Put it beside"):
        read_epochs(file)


@pytest.mark.parametrize("suffix", [".xyz", ".cnt", ".gdf", ".vhdr", ".fif", ".eeg", ".bin"])
def test_what_cannot_be_read_gets_a_mend_that_needs_no_code(tmp_path, suffix):
    with pytest.raises(ValueError, match="Export it as EDF|Save a Raw or Epochs") as caught:
        read_epochs(write_text(tmp_path / f"a{suffix}", "words\0" * 500))
    assert "read_raw" not in str(caught.value) and "reader" not in str(caught.value)


@pytest.mark.parametrize(
    "name, naming", [("a_raw", "neuromag"), ("a_eeg", "bids"), ("a-epo", "neuromag")]
)
def test_a_fif_split_over_files_is_read_once(tmp_path, rng, name, naming):
    epochs, info = rng.normal(size=(50, 8, 1000)), mne.create_info(8, 100, "eeg")
    if name.endswith("epo"):
        recording = mne.EpochsArray(epochs * 1e-6, info, verbose="error")
    else:
        recording = mne.io.RawArray(np.hstack(epochs) * 1e-6, info, verbose="error")
    recording.save(tmp_path / f"{name}.fif", split_size="2MB", split_naming=naming, verbose="error")
    assert len(list(tmp_path.iterdir())) > 1
    eeg = read_epochs(tmp_path, duration=10)
    assert_allclose(eeg.data, epochs, rtol=1e-6)
    assert len(set(eeg.groups)) == 1


@pytest.mark.filterwarnings("ignore:.*left out")
def test_fif_types_and_triggers(tmp_path):
    codes = np.zeros(600)
    codes[[100, 400]] = 2, 1
    info = mne.create_info(["C3", "MARKER", "C4", "X"], 100, ["eeg", "eeg", "eeg", "stim"])
    info["bads"] = ["C4"]
    raw = mne.io.RawArray([X[0] * 1e-6, codes, X[1] * 1e-6, codes], info, 50, verbose="error")
    raw.save(file := tmp_path / "a_raw.fif", verbose="error")
    eeg = read_epochs(file, duration=1, label_column="X", labels=[1, 2])
    assert_allclose(eeg.data, [X[:1, 100:200], X[:1, 400:500]], rtol=1e-6)
    assert eeg.target.tolist() == [1, 0]


def test_a_file_that_is_only_named_like_a_continuation_is_read_too(tmp_path):
    for name, signal in zip(("a-epo-1.fif", "a-epo.fif"), X, strict=True):
        info = mne.create_info(["C3"], 100, "eeg")
        epochs = mne.EpochsArray(signal.reshape(3, 1, 200) * 1e-6, info, verbose="error")
        epochs.save(tmp_path / name, verbose="error")
    assert_allclose(read_epochs(tmp_path).data, X.reshape(6, 1, 200), rtol=1e-6)
