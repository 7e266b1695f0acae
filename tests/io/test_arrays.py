import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from sklearn_tfeeg.io import read_epochs

X = np.random.default_rng(0).normal(size=(4, 2, 50))


def save(folder, suffix, **variables):
    file = folder / f"a{suffix}"
    savemat(file, variables) if suffix == ".mat" else np.savez(file, **variables)
    return file


@pytest.mark.parametrize(
    "array, layout, expected",
    [
        (X, None, X),
        (X[0, 0], None, X[:1, :1]),
        (X[0].T, None, X[:1]),
        (X[0], "channel,time", X[:1]),
        (X[:, 0], "epoch,time", X[:, :1]),
        (X.transpose(1, 2, 0), "channel,time,epoch", X),
        ((X * 99).astype(">i2"), None, np.trunc(X * 99)),
    ],
)
@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat"])
def test_layouts(tmp_path, suffix, array, layout, expected):
    np.save(file := tmp_path / "a.npy", array)
    file = file if suffix == ".npy" else save(tmp_path, suffix, recording=array)
    assert_array_equal(read_epochs(file, sfreq=50, layout=layout).data, expected, strict=True)


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_rate_labels_names_and_groups_are_found_beside_the_signals(tmp_path, suffix):
    beside = {
        "Fs": 25,
        "y": ["rest", "task"] * 2,
        "ch_names": ["C3", "Oz1"],
        "groups": [5, 5, 6, 6],
    }
    eeg = read_epochs(save(tmp_path, suffix, X=X, **beside), duration=1)
    assert (eeg.sfreq, eeg.ch_names, eeg.target_names) == (25, ["C3", "Oz1"], ["rest", "task"])
    assert eeg.target.tolist() == [0, 0, 1, 1] * 2 and eeg.groups.tolist() == [0] * 4 + [1] * 4
    assert_array_equal(eeg.data[3], X[1, :, 25:])


def test_a_matlab_struct_with_a_cell_of_names(tmp_path):
    struct = {"data": X[0], "srate": 50, "channels": np.array(["C3", "C4"], dtype=object)}
    eeg = read_epochs(save(tmp_path, ".mat", EEG=struct), channels="C4")
    assert_array_equal(eeg.data, X[:1, 1:])


@pytest.mark.parametrize(
    "variables, message",
    [
        ({"a": X, "b": X}, r"variable=.*a \(4, 2, 50\), b"),
        ({"a": X[0]}, "layout="),
        ({"a": X.transpose(1, 2, 0)}, "layout="),
        ({"a": X, "y": np.array([{}], dtype=object)}, "pickled objects, which are never loaded"),
        ({"x": np.arange(50), "y": X[0, 0]}, "y holds no labels. Set variable="),
        ({"a": X, "y": [0, 1, 0, np.nan]}, "epoch 3 has no label"),
        ({"a": X * 1j}, "complex128"),
    ],
)
def test_doubt_is_reported_with_the_mend(tmp_path, variables, message):
    with pytest.raises(ValueError, match=f"a.npz: .*{message}"):
        read_epochs(save(tmp_path, ".npz", **variables), sfreq=50)


def test_a_header_that_claims_terabytes_is_refused(tmp_path):
    with (file := tmp_path / "a.npy").open("wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(stream, header)
    with zipfile.ZipFile(archive := tmp_path / "a.npz", "w") as packed:
        packed.write(file, "a.npy")
    for path in (file, archive):
        with pytest.raises(ValueError, match="claims an array of shape"):
            read_epochs(path, sfreq=1)


def test_other_formats_go_through_mne(tmp_path):
    mne = pytest.importorskip("mne")
    info = mne.create_info(["C3", "C4", "STI"], 50, ["eeg", "eeg", "stim"])
    signals = np.vstack([np.hstack(X) * 1e-6, np.zeros(200)])
    raw = mne.io.RawArray(signals, info, first_samp=75, verbose="error")
    raw.set_annotations(mne.Annotations([0, 1, 2], [1, 1, 2], ["left", "BAD_move", "right"]))
    raw.save(file := tmp_path / "a_raw.fif", fmt="double", verbose="error")
    with pytest.warns(UserWarning, match="left out (STI|1 s)"):
        eeg = read_epochs(file, duration=1)
    assert_allclose(eeg.data, X[[0, 2, 3]])
    assert (eeg.target.tolist(), eeg.target_names) == ([0, 1, 1], ["left", "right"])

    epochs = mne.EpochsArray(X * 1e-6, mne.create_info(2, 50, "eeg"), verbose="error")
    epochs.save(file := tmp_path / "a-epo.fif", fmt="double", verbose="error")
    assert_allclose(read_epochs(file).data, X)
