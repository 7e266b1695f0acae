"""Arrays in any order, and the layouts of BNCI Horizon, the BCI competitions and BioSig."""

import re
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat, savemat

from sklearn_tfeeg.io import read_epochs

from .test_matlab import cell, records, save  # noqa: F401

# ruff: noqa: F811
AXES = ("epoch", "channel", "time")
EPOCHS = np.random.default_rng(0).normal(size=(20, 3, 120))
RUNS = np.random.default_rng(1).normal(size=(3, 600, 3))
NAMES = ["C3", "Cz", "C4"]
Y = np.arange(20) % 2 + 1


def labels_of(eeg):
    return [eeg.target_names[code] for code in eeg.target]


def at_cues(file, **options):
    return read_epochs(file, duration=1, offset=0, **options)


def cut(run, *starts):
    return [run[start : start + 100].T for start in starts]


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("names", [{}, {"clab": NAMES}])
def test_counts_settle_any_order(tmp_path, order, names):
    variables = {"data": EPOCHS.transpose(order), "y": Y, "fs": 100} | names
    savemat(tmp_path / "a.mat", variables)
    np.savez(tmp_path / "a.npz", **variables)
    for file in tmp_path.iterdir():
        eeg = read_epochs(file)
        assert_array_equal(eeg.data, EPOCHS)
        assert_array_equal(eeg.target + 1, Y)


@pytest.mark.parametrize("order", list(permutations(range(3)))[1:])
def test_advice_includes_the_right_layout(tmp_path, order):
    savemat(file := tmp_path / "a.mat", {"data": EPOCHS.transpose(order), "fs": 100})
    with pytest.raises((ValueError, UserWarning), match="layout=") as caught:
        read_epochs(file)
    layout = ",".join(AXES[axis] for axis in order)
    assert f"'{layout}' for 20 epoch(s) of 3 channel(s) and 120 samples" in str(caught.value)
    assert_array_equal(read_epochs(file, layout=layout).data, EPOCHS)


def test_a_layout_against_the_counts_is_an_error(save):
    file = save(data=EPOCHS.T, y=Y, fs=100)
    with pytest.raises(ValueError, match="20 labels for 120 epoch.*to 'time,channel,epoch'"):
        read_epochs(file, layout="epoch,channel,time")


@pytest.mark.parametrize(
    "variables, message",
    [
        ({"X": EPOCHS, "y": Y[1:]}, "19 labels fit no layout of its 20 x 3 x 120 values"),
        ({"classlabel": Y}, "only the labels 'classlabel', and no signals"),
    ],
)
def test_labels_without_their_signals_are_refused(save, variables, message):
    with pytest.raises(ValueError, match=message):
        read_epochs(save(**variables), sfreq=100)


def test_a_shape_that_no_eeg_has_is_questioned(tmp_path):
    np.save(file := tmp_path / "a.npy", RUNS.transpose(1, 0, 2))
    with pytest.warns(UserWarning, match="600 channel.*'time,channel,epoch'"):
        assert read_epochs(file, sfreq=100, layout="channel,time,epoch").data.shape == (3, 600, 3)
    np.save(file, EPOCHS.T)
    with pytest.raises(ValueError, match="'time,channel,epoch'"):
        read_epochs(file, sfreq=100)


def test_labels_that_may_be_names_settle_nothing(save):
    with pytest.raises(ValueError, match="not clear which axis"):
        read_epochs(save(data=EPOCHS, label=cell("one", "two", "three"), fs=100))
    assert read_epochs(save(data=RUNS[0], label=cell(*NAMES), fs=100)).ch_names == NAMES


def test_the_labels_of_samples_make_no_epochs_of_rows(tmp_path):
    rows = np.random.default_rng(0).normal(size=(600, 32))
    np.savez(file := tmp_path / "a.npz", X=rows, y=np.repeat([1, 2], 300), fs=100)
    with pytest.raises(ValueError, match="'time,channel' for 1 epoch"):
        read_epochs(file)
    np.savez(file, X=rows, y=np.arange(600) % 2, fs=100)
    assert read_epochs(file).data.shape == (600, 1, 32)


@pytest.mark.parametrize("x, y", [("x_{}", "y_{}"), ("{}Data", "{}Labels"), ("{}.x", "{}.y")])
def test_each_split_has_its_own_labels(tmp_path, x, y):
    train = {x.format("train"): EPOCHS.T, y.format("train"): Y}
    test = {x.format("test"): -EPOCHS.T}
    np.savez(file := tmp_path / "a.npz", **train, **test, fs=100)
    assert read_epochs(file, variable=x.format("test"), layout="time,channel,epoch").target is None
    np.savez(file, **{y.format("test"): 3 - Y}, **train, **test, fs=100)
    assert_array_equal(read_epochs(file, variable=x.format("train")).target, Y - 1)
    assert_array_equal(read_epochs(file, variable=x.format("test")).target, 2 - Y)


def test_real_trials_of_a_competition(real_data):
    file = real_data("devices") / "bci_ii_iv.mat"
    with pytest.warns(UserWarning, match="read x_train and not x_test"):
        eeg = read_epochs(file, sfreq=100)
    stored = loadmat(file, squeeze_me=True)
    assert_array_equal(eeg.data, stored["x_train"].T)
    assert_array_equal(eeg.target, stored["y_train"])
    assert eeg.ch_names == stored["clab"].tolist()


@pytest.mark.parametrize("name", ["SampleRate", "Fs_Hz", "sampling_frequency", "sampFreq"])
def test_spellings_of_the_rate(tmp_path, name):
    savemat(file := tmp_path / "a.mat", {"s": RUNS[0], name: 100})
    assert read_epochs(file).sfreq == 100
    with pytest.raises(ValueError, match="sampled at 100 Hz, but sfreq is 250"):
        read_epochs(file, sfreq=250)


def test_of_two_rates_the_user_chooses_or_else_the_usual_name(tmp_path):
    np.savez(file := tmp_path / "a.npz", X=EPOCHS, fsample=1000, fs=100)
    with pytest.warns(UserWarning, match="fs is taken: fsample is 1000, fs is 100"):
        assert read_epochs(file).sfreq == 100
    assert read_epochs(file, sfreq=1000).sfreq == 1000
    np.savez(file, X=EPOCHS, fsample=1000, sampFreq=100)
    with pytest.raises(ValueError, match="fsample is 1000, sampFreq is 100"):
        read_epochs(file)


@pytest.mark.parametrize(
    "variables",
    [{"SampleRate": 1000, "X": EPOCHS}, {"eeg": {"data": EPOCHS, "SampleRate": 1000}}],
)
def test_fs_wins_over_a_sample_rate_with_a_warning(tmp_path, variables):
    savemat(file := tmp_path / "a.mat", {**variables, "y": Y, "fs": 100})
    with pytest.warns(UserWarning, match="fs is taken.*SampleRate is 1000"):
        assert read_epochs(file).sfreq == 100
    assert [read_epochs(file, sfreq=rate).sfreq for rate in (100, 1000)] == [100, 1000]


def test_a_vague_name_gives_the_rate_unless_the_user_does(tmp_path):
    np.savez(file := tmp_path / "a.npz", X=EPOCHS, sr=250)
    assert read_epochs(file).sfreq == read_epochs(file, sfreq=250).sfreq == 250
    with pytest.warns(UserWarning, match="100 Hz as asked, though its sr is 250"):
        assert read_epochs(file, sfreq=100).sfreq == 100
    for no_sampling_rate in (np.arange(60, 80), 0.85, 13):
        np.savez(file, X=EPOCHS, rate=no_sampling_rate)
        with pytest.raises(ValueError, match="does not state its sampling rate"):
            read_epochs(file)


@pytest.mark.parametrize("name", ["fs", "fsample"])
def test_the_rate_of_another_structure_does_not_win_in_silence(tmp_path, name):
    savemat(file := tmp_path / "a.mat", {"eeg": {"data": EPOCHS, "sr": 250}, "emg": {name: 2000}})
    with pytest.warns(UserWarning, match=f"emg.{name} is 2000, eeg.sr is 250"):
        read_epochs(file, layout="epoch,channel,time")
    assert read_epochs(file, layout="epoch,channel,time", sfreq=250).sfreq == 250


@pytest.fixture(params=["npz", "mat"])
def store(request, tmp_path):
    def write(**variables):
        file = tmp_path / f"a.{request.param}"
        np.savez(file, **variables) if request.param == "npz" else savemat(file, variables)
        return file

    return write


@pytest.mark.parametrize(
    "stray",
    [
        {"chan": [4, 5, 6]},
        {"chan": [4, 5]},
        {"chan": np.arange(20) % 3},
        {"chan": np.resize(NAMES, 20)},
        {"electrodes": np.arange(64)},
        {"electrodes": "wet"},
        {"sr": 44100},
        {"sr": 0},
        {"rate": np.arange(20)},
        {"classlabel": ["left", "right"]},
    ],
)
@pytest.mark.parametrize("n_channels", [1, 3])
def test_a_stray_variable_changes_nothing(store, stray, n_channels):
    signals = EPOCHS[:, :n_channels]
    eeg = read_epochs(store(**stray, X=signals.squeeze(), y=Y, fs=100))
    assert_array_equal(eeg.data, signals)
    assert (eeg.sfreq, eeg.ch_names) == (100, ["ch0", "ch1", "ch2"][:n_channels])
    assert labels_of(eeg) == list(map(str, Y))


def test_other_lists_of_names_count_where_they_fit(store):
    common = {"X": EPOCHS, "y": Y, "fs": 100}
    assert read_epochs(store(chan=NAMES, **common)).ch_names == NAMES
    assert read_epochs(store(chan=[*NAMES, "Status"], **common)).ch_names == NAMES
    one_for_each_epoch = [f"trial {number}" for number in range(len(Y))]
    assert read_epochs(store(chan=one_for_each_epoch, **common)).ch_names == ["ch0", "ch1", "ch2"]
    assert read_epochs(store(chan=list("abc"), ch_names=NAMES, **common)).ch_names == NAMES
    with pytest.warns(UserWarning, match="the 2 names in chan fit no axis"):
        assert read_epochs(store(chan=NAMES[:2], **common)).ch_names == ["ch0", "ch1", "ch2"]


@pytest.mark.parametrize("layout", [None, "epoch,channel,time"])
def test_names_of_epochs_move_no_axis(store, layout):
    common = {"X": EPOCHS, "chan": [f"run {number}" for number in range(len(Y))], "fs": 100}
    assert_array_equal(read_epochs(store(classlabel=Y, **common), layout=layout).data, EPOCHS)
    with pytest.warns(UserWarning) as caught:
        assert_array_equal(read_epochs(store(**common), layout=layout).data, EPOCHS)
    assert "the names in chan are not used" in str(caught[-1].message)


@pytest.mark.parametrize("layout", [None, "epoch,time"])
def test_each_labelled_row_may_be_of_another_electrode(store, layout):
    with pytest.warns(UserWarning, match="the names in chan are not used"):
        eeg = read_epochs(store(X=EPOCHS[0], chan=NAMES, y=[0, 1, 0], fs=100), layout=layout)
    assert_array_equal(eeg.data, EPOCHS[0][:, None])


@pytest.mark.parametrize("text, name", [("wet", "ch0"), ("C3", "C3"), ("EOG", "EOG")])
@pytest.mark.filterwarnings("ignore:.*EOG")
def test_a_note_names_no_lone_channel(store, text, name):
    assert read_epochs(store(X=EPOCHS[:, :1], electrodes=text, y=Y, fs=100)).ch_names == [name]


def test_electrodes_come_before_names_of_epochs(store):
    runs = [f"run {number}" for number in range(len(Y))]
    assert read_epochs(store(X=EPOCHS, chan=runs, electrodes=NAMES, y=Y, fs=100)).ch_names == NAMES


def test_a_list_that_says_it_names_channels_settles_the_axes(store, rng):
    signals, names = rng.normal(size=(20, 128, 100)), [f"E{number}" for number in range(128)]
    eeg = read_epochs(store(X=signals.transpose(0, 2, 1), chan_names=names, y=Y, fs=100))
    assert_array_equal(eeg.data, signals)


def test_words_that_all_differ_stay_the_labels_beside_their_codes(store):
    eeg = read_epochs(store(X=EPOCHS[:2], labels=["left", "right"], y=[0, 1], fs=100))
    assert labels_of(eeg) == ["left", "right"]


def test_as_many_classes_as_channels_are_not_the_labels(store):
    eeg = read_epochs(store(X=EPOCHS[:, :2], labels=["left", "right"], classlabel=Y, fs=100))
    assert_array_equal(eeg.data, EPOCHS[:, :2])
    assert labels_of(eeg) == list(map(str, Y))


def test_brief_labels_without_a_pause_are_no_flashes(store):
    file = store(X=RUNS[0], y=np.repeat([1, 2] * 6, 50), trial=np.arange(1, 600, 50), fs=100)
    assert labels_of(read_epochs(file, duration=0.5)) == ["1", "2"] * 6


@pytest.mark.parametrize("name", ["trial", "chan", "electrodes"])
def test_the_only_large_array_is_the_signals(store, name):
    assert_array_equal(read_epochs(store(**{name: EPOCHS}, y=Y, fs=100)).data, EPOCHS)


def test_reaction_times_are_not_taken_for_signals_named_trial(store):
    file = store(trial=EPOCHS, rt=np.linspace(0.3, 0.6, 20), y=Y, fs=100)
    with pytest.raises(ValueError, match="to the signals, one of: trial"):
        read_epochs(file)
    assert_array_equal(read_epochs(file, variable="trial").data, EPOCHS)


@pytest.mark.parametrize("classes", [[0, 1, 0], ["rest", "move", "rest"]])
def test_lasting_labels_of_samples_hold_beside_the_starts_of_trials(store, classes):
    file = store(X=RUNS[0], y=np.repeat(classes, 200), trial=[1, 201, 401], fs=100)
    assert labels_of(read_epochs(file, duration=2)) == list(map(str, classes))


def bnci(run, trial, y):
    return {"X": RUNS[run], "trial": trial, "y": y, "fs": 100, "classes": cell("left", "feet")}


@pytest.mark.parametrize("as_cell", [True, False])
def test_bnci_runs(save, as_cell):
    runs = [bnci(0, [], []), bnci(1, [1, 301], [2, 1]), bnci(2, [51], [2])]
    rows = [tuple(run.values()) for run in runs]
    file = save(data=cell(*runs) if as_cell else records("X trial y fs classes", *rows))
    eeg = at_cues(file)
    assert_array_equal(eeg.data, cut(RUNS[1], 0, 300) + cut(RUNS[2], 50))
    assert labels_of(eeg) == ["feet", "left", "feet"]
    assert_array_equal(
        read_epochs(file, duration=4, align="grid").data, RUNS[:, :400].transpose(0, 2, 1)
    )


def test_a_cue_beyond_its_run_does_not_fall_into_the_next(save):
    file = save(data=cell(bnci(0, [1, 701], [1, 2]), bnci(1, [201], [2])))
    with pytest.warns(UserWarning, match="1 cue.* beyond"):
        assert at_cues(file).onsets.tolist() == [0, 8]


@pytest.mark.parametrize("wrap", [dict, cell])
def test_p300_runs_have_a_cue_for_each_flash(save, wrap):
    y, y_stim = np.zeros((2, 600))
    y[100:110], y[120:130], y_stim[100:110], y_stim[120:130] = 1, 2, 7, 4
    run = {"X": RUNS[0], "y": y, "y_stim": y_stim, "trial": [101], "channels": cell(*NAMES)}
    file = save(data=wrap(run | {"classes": cell("NonTarget", "Target")}))
    eeg = at_cues(file, sfreq=100)
    assert_array_equal(eeg.data, cut(RUNS[0], 100, 120))
    assert (labels_of(eeg), eeg.ch_names) == (["NonTarget", "Target"], NAMES)
    assert labels_of(at_cues(file, sfreq=100, label_column="y_stim")) == ["7", "4"]


@pytest.mark.parametrize("codes", [[2, 1, np.nan], [1, -1, np.nan]])
def test_berlin_counts_tenths_of_a_microvolt(save, codes):
    cnt = (RUNS[0] * 500).astype("i2")
    nfo = {"fs": 100, "clab": cell(*NAMES), "classes": cell("left", "foot")}
    file = save(cnt=cnt, mrk={"pos": [11, 201, 401], "y": codes}, nfo=nfo)
    with pytest.warns(UserWarning, match="1 of 3 cues: they are unlabelled"):
        eeg = at_cues(file)
    assert_allclose(eeg.data, cut(cnt / 10, 10, 200))
    assert (labels_of(eeg), eeg.ch_names) == (["foot", "left"], NAMES)
    assert_allclose(read_epochs(save(cnt=cnt, nfo=nfo)).data[0], cnt.T / 10)


def test_berlins_toolbox_has_milliseconds_and_a_row_for_each_class(save):
    classes = {"y": [[0, 1, 1], [1, 0, 0]], "className": cell("a", "b")}
    cnt, mrk = {"x": RUNS[0], "fs": 100}, {"time": [100, 2000, 4000]} | classes
    eeg = at_cues(save(cnt=cnt, mrk=mrk, mnt={"x": np.arange(30), "clab": cell("Fz", "Pz")}))
    assert_array_equal(eeg.data, cut(RUNS[0], 10, 200, 400))
    assert labels_of(eeg) == ["b", "a", "a"]
    eeg = read_epochs(save(epo={"x": EPOCHS[:3, :2].T, "fs": 100} | classes))
    assert (eeg.data.shape, labels_of(eeg)) == ((3, 2, 120), ["b", "a", "a"])


def test_biosig(save):
    s = RUNS[0].copy()
    s[150:160] = np.nan
    header = {"SampleRate": 100, "Label": cell(*NAMES), "PhysDim": cell(*["mV"] * 3)}
    header |= {"TRIG": [1, 301], "Classlabel": [4, 2]}
    file = save(s=s, HDR=header | {"EVENT": {"POS": [21, 321], "TYP": [772, 770]}})
    with pytest.warns(UserWarning, match=re.escape("0.1 s in which every channel is NaN")):
        trials, events = at_cues(file), at_cues(file, label_column="HDR.EVENT.TYP")
    assert_allclose(trials.data, cut(s * 1000, 0, 300))
    assert_allclose(events.data, cut(s * 1000, 20, 320))
    assert (labels_of(trials), labels_of(events)) == (["4", "2"], ["772", "770"])
    assert trials.ch_names == NAMES


def test_runs_with_a_header_each(save):
    header = {"SampleRate": 100, "Label": cell(*NAMES, "Status"), "EVENT": {"POS": 11, "TYP": 5}}
    eeg = at_cues(save(run=cell(*({"eeg": run, "header": header} for run in RUNS[:2]))))
    assert_array_equal(eeg.data, cut(RUNS[0], 10) + cut(RUNS[1], 10))
    assert (eeg.ch_names, labels_of(eeg)) == (NAMES, ["5", "5"])


def test_the_numbers_of_trials_are_no_cues(save):
    eeg = read_epochs(save(X=EPOCHS[:, 0], y=Y, trial=np.arange(1, 21), fs=100))
    assert_array_equal(eeg.data, EPOCHS[:, :1])


@pytest.mark.parametrize("name", ["trial", "trig"])
@pytest.mark.parametrize("layout", [None, "epoch,time"])
def test_a_number_for_each_epoch_is_no_cue(save, name, layout):
    file = save(data=EPOCHS[:, 0], y=Y, fs=100, **{name: np.arange(1, 201, 10)})
    eeg = read_epochs(file, layout=layout)
    assert_array_equal(eeg.data, EPOCHS[:, :1])
    assert_array_equal(eeg.target + 1, Y)


def test_an_unlabelled_array_that_may_have_time_first_is_questioned(tmp_path):
    np.save(file := tmp_path / "a.npy", np.random.default_rng(0).normal(size=(500, 3, 160)))
    with pytest.warns(UserWarning, match="a guess.*'time,channel,epoch' for 160 epoch"):
        read_epochs(file, sfreq=128)


def test_cues_that_a_grid_leaves_unused_are_named(save):
    file = save(cnt=RUNS[0], mrk={"pos": [101, 301], "y": [1, 2]}, nfo={"fs": 100})
    with pytest.warns(UserWarning, match="cues are not used.*offset="):
        assert read_epochs(file, duration=1).target is None
    assert read_epochs(file, duration=1, align="grid").target is None
