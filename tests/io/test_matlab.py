"""MATLAB's two kinds of file, and the structures of FieldTrip and EEGLAB."""

from itertools import count

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from scipy.sparse import eye

from sklearn_tfeeg.io import read_epochs

X = np.random.default_rng(0).normal(size=(4, 2, 50)).astype("f4")


def cell(*values):
    return np.fromiter(values, object, len(values))


def records(fields, *rows):
    return np.array(list(rows), [(name, object) for name in fields.split()])


def save_hdf5(file, variables):
    """Lay the variables out as MATLAB's -v7.3 does."""
    h5py, _ = pytest.importorskip("h5py"), pytest.importorskip("pymatreader")
    numbers = count()

    def references(values):
        nodes = [write(root.require_group("#refs#"), str(next(numbers)), v) for v in values]
        return np.array([[node.ref] for node in nodes], h5py.ref_dtype)

    def write(parent, name, value):
        array = np.asarray(value)
        if array.dtype.names and array.size == 1:
            value = {key: array[key][0] for key in array.dtype.names}
        if isinstance(value, dict):
            node, kind = parent.create_group(name), "struct"
            for key, member in value.items():
                write(node, key, member)
        elif array.dtype.names:
            node, kind = parent.create_group(name), "struct"
            for key in array.dtype.names:
                node[key] = references(array[key])
        elif isinstance(value, str):
            codes = np.array([[ord(letter)] for letter in value], "u2")
            node, kind = parent.create_dataset(name, data=codes), "char"
        elif array.dtype == object:
            node, kind = parent.create_dataset(name, data=references(array)), "cell"
        elif not array.size:
            node, kind = parent.create_dataset(name, data=np.zeros(2, "u8")), "double"
            node.attrs["MATLAB_empty"] = 1
        else:
            numeric = array if array.dtype == "i2" else array * 1.0
            node, kind = parent.create_dataset(name, data=np.atleast_2d(numeric).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            write(root, name, value)
    with file.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.fixture(params=["7", "7.3"])
def save(request, tmp_path):
    def write(name="a.mat", **variables):
        (file := tmp_path / name).parent.mkdir(exist_ok=True)
        save_hdf5(file, variables) if request.param == "7.3" else savemat(file, variables, False)
        return file

    return write


def fieldtrip(epochs=X, **more):
    times = cell(*(np.arange(epoch.shape[1]) / 50 - 0.2 for epoch in epochs))
    label = cell(*["C3", "C4"][: len(epochs[0])])
    return {"trial": cell(*epochs), "time": times, "label": label, "fsample": 50} | more


def eeglab(epochs=X, **more):
    n_epochs, n_channels, n_times = epochs.shape
    return {
        "data": epochs.transpose(1, 2, 0) if n_epochs > 1 else epochs[0],
        "nbchan": n_channels,
        "pnts": n_times,
        "trials": n_epochs,
        "srate": 50,
        "xmin": -0.2,
        "chanlocs": records("labels type", *[("C3", "EEG"), ("C4", [])][:n_channels]),
        "event": [],
    } | more


@pytest.mark.parametrize("epochs", [X, X[:, :1]])
def test_plain_arrays(save, epochs):
    names = cell(*["C3", "C4"][: epochs.shape[1]])
    file = save(X=epochs, fs=50, y=cell("a", "bb", "bb", "a"), info={"ch_names": names})
    eeg = read_epochs(file, layout="epoch,channel,time")
    assert_array_equal(eeg.data, epochs)
    assert (eeg.sfreq, eeg.ch_names, eeg.target.tolist()) == (50, list(names), [0, 1, 1, 0])


def test_sparse_variables_and_a_long_history_do_no_harm(tmp_path):
    history = {"method": "none"}
    for _ in range(30):
        history = {"previous": history}
    savemat(file := tmp_path / "a.mat", {"ft": fieldtrip(cfg=history), "near": eye(999).tocsc()})
    assert_array_equal(read_epochs(file).data, X)


def test_an_array_that_claims_terabytes_is_refused(tmp_path):
    save_hdf5(file := tmp_path / "a.mat", {"fs": 50})
    with pytest.importorskip("h5py").File(file, "r+") as root:
        root.create_dataset("data", (10**6, 10**6), "f8", chunks=(10, 10))
    with pytest.raises(ValueError, match="a.mat: it unpacks to over"):
        read_epochs(file)


@pytest.mark.parametrize("epochs", [X, X[:1], X[:, :1], X[:1, :1]])
@pytest.mark.parametrize("structure", [fieldtrip, eeglab])
def test_structures_of_every_shape(save, structure, epochs):
    for file in (save(mine=structure(epochs)), save("b.mat", **structure(epochs))):
        eeg = read_epochs(file)
        assert_array_equal(eeg.data, epochs)
        assert (eeg.sfreq, eeg.ch_names) == (50, ["C3", "C4"][: epochs.shape[1]])
        assert eeg.target is None


def test_one_of_two_structures_must_be_named(save):
    file = save(raw=fieldtrip(), clean=eeglab(X * 2), y=[3, 3, 5, 5])
    with pytest.raises(ValueError, match="variable=.*(raw, clean|clean, raw)"):
        read_epochs(file)
    eeg = read_epochs(file, variable="clean")
    assert_array_equal(eeg.data, X * 2)
    assert (eeg.target.tolist(), eeg.target_names) == ([0, 0, 1, 1], ["3", "5"])


def test_no_epoch_spans_trials_of_unequal_length(save):
    file = save(data=fieldtrip([X[0], X[1, :, :30]], trialinfo=[[7], [2]]))
    eeg = read_epochs(file, duration=0.4)
    assert_array_equal(eeg.data, [X[0, :, :20], X[0, :, 20:40], X[1, :, :20]])
    assert [eeg.target_names[code] for code in eeg.target] == ["7", "7", "2"]


def test_a_column_of_trialinfo_is_not_guessed(save):
    file = save(data=fieldtrip(trialinfo=[[1, 9], [2, 8], [3, 9], [4, 9]]))
    with pytest.warns(UserWarning, match="trialinfo.*label_column=.*from 0 to 1"):
        assert read_epochs(file).target is None
    assert read_epochs(file, label_column=1).target.tolist() == [1, 0, 1, 1]


def test_an_epoch_has_the_label_of_the_event_at_its_time_zero(save):
    rows = [("fix", 2, 1, "x"), ("left", 11, 1, "hard"), ("key", 30, 1, "x")]
    rows += [("right", 61, 2, "hard"), (5, 111, 3, "easy"), ("left", 161, 4, "easy")]
    file = save("a.set", EEG=eeglab(event=records("type latency epoch level", *rows)))
    eeg = read_epochs(file)
    assert [eeg.target_names[code] for code in eeg.target] == ["left", "right", "5", "left"]
    assert read_epochs(file, label_column="level").target.tolist() == [1, 1, 0, 0]


def test_class_folders_outrank_one_event_for_all_epochs(save, tmp_path):
    events = records("type latency", *[("X", 11 + 50 * number) for number in range(4)])
    for name in ("control", "patient"):
        save(f"{name}/a.set", EEG=eeglab(event=events))
    assert read_epochs(tmp_path).target_names == ["control", "patient"]


@pytest.mark.parametrize("kind, latency", [("boundary", 70.5), ("boundary", 71), (-99, 70.5)])
def test_a_boundary_is_a_break_that_takes_no_sample(save, kind, latency):
    joined = np.hstack(X)
    events = records("type latency duration", (kind, latency, 100), ("cue", 101, []))
    file = save("a.set", **eeglab(joined[None], event=events))
    expected = [joined[:, at : at + 60] for at in (0, 70, 130)]
    assert_array_equal(read_epochs(file, duration=1.2).data, expected)
    assert_array_equal(read_epochs(file, duration=1, labels="cue").data, X[2:3])


def test_samples_in_a_second_file(save, tmp_path):
    file = save("a.set", EEG=eeglab(data="C:\\old name.fdt"))
    with pytest.raises(FileNotFoundError, match="old name.fdt. Put that file beside it"):
        read_epochs(file)
    X.transpose(0, 2, 1).tofile(tmp_path / "a.fdt")
    assert_array_equal(read_epochs(tmp_path).data, X)
    with pytest.raises(ValueError, match="claims 2000000000 x 50 x 4 values, but a.fdt holds 400"):
        read_epochs(save("a.set", EEG=eeglab(data="a.fdt", nbchan=2e9)))


def test_a_channel_of_another_type_is_left_out(save):
    places = records("labels type", ("C3", "EEG"), ("C4", "MISC"))
    with pytest.warns(UserWarning, match="left out C4"):
        assert_array_equal(read_epochs(save("a.set", EEG=eeglab(chanlocs=places))).data, X[:, :1])


def test_real_epochs_of_eeglab_are_those_of_mne(real_data):
    file = real_data("devices") / "eeglab_epochs.set"
    eeg, peer = read_epochs(file), pytest.importorskip("mne").read_epochs_eeglab(file, verbose=50)
    assert_allclose(eeg.data, peer.get_data() * 1e6, rtol=1e-6)
    assert [eeg.target_names[code] for code in eeg.target] == ["S255", "S  8", "S255", "S  9"]


@pytest.mark.filterwarnings("ignore:.*ECG, EOG or EMG")
@pytest.mark.parametrize("name", ["fieldtrip_v7.mat", "fieldtrip_v73.mat"])
def test_real_trials_of_fieldtrip(real_data, name):
    file = real_data("devices") / name
    trials = pytest.importorskip("pymatreader").read_mat(file)["data"]["trial"]
    eeg = read_epochs(file)
    assert (eeg.data.shape, eeg.sfreq, eeg.target_names) == ((3, 125, 8), 400, ["7", "109"])
    assert_array_equal(eeg.data, trials)


def test_arrays_with_the_names_of_eeglab_keep_their_labels_and_layout(save):
    eeg = read_epochs(save(**eeglab(y=[1, 2, 2, 1], condition="all")))
    assert eeg.target.tolist() == [0, 1, 1, 0]
    file = save(data=X[0].T, nbchan=2, pnts=50, srate=50)
    assert_array_equal(read_epochs(file, layout="time,channel").data, X[:1])
