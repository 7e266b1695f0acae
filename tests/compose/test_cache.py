import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_tfeeg as tf
from sklearn_tfeeg.compose import _fingerprint, _per_epoch

WIDTH = 100.0
WRITER = """
import os, sys, numpy as np, sklearn_tfeeg as tf
from sklearn_tfeeg.compose import _cache
folder, seed, die_at = sys.argv[1], *map(int, sys.argv[2:])
checksum, written = _cache._checksum, []
def dying(*parts):
    written.append(None)
    return os._exit(9) if len(written) == die_at else checksum(*parts)
_cache._checksum = dying
X = np.random.default_rng(seed).normal(size=(60, 50_000 if die_at else 64))
tf.PerEpoch(tf.ChannelPicker(), memory=folder, batch_size=20 if die_at else 1).fit_transform(X)
"""


@pytest.fixture
def X(rng):
    return rng.normal(size=(10, 2, 128))


@pytest.fixture
def computed(monkeypatch):
    """The number of epochs in each batch that was not served by the cache."""
    sizes, run = [], _per_epoch.run
    monkeypatch.setattr(_per_epoch, "run", lambda s, x: sizes.append(len(x)) or run(s, x))
    return sizes


def through(folder, X, step=None, **options):
    step = tf.TimeFeatures() if step is None else step
    return tf.PerEpoch(step, memory=folder, **options).fit_transform(X)


def execute(folder, statement):
    with closing(sqlite3.connect(next(folder.glob("*.sqlite")))) as database, database:
        database.execute(statement)


def start_writer(folder, seed, die_at=0):
    return subprocess.Popen(
        [sys.executable, "-W", "error", "-c", WRITER, folder, seed, f"{die_at}"]
    )


@pytest.mark.parametrize(
    "step",
    [
        tf.TimeFeatures(),
        tf.MSPCADenoiser(),
        make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(64)),
        make_pipeline(tf.TimeFeatures("rms"), FunctionTransformer(np.log1p)),
    ],
)
@pytest.mark.parametrize("spell", [str, joblib.Memory, tf.FeatureCache])
def test_only_new_epochs_are_computed(tmp_path, X, computed, step, spell):
    expected = through(None, X, step)
    computed.clear()
    through(spell(tmp_path), X[::2], step)
    for _ in range(2):
        assert_array_equal(through(spell(tmp_path), X, step), expected, strict=True)
    assert sum(computed) == len(X)


def test_a_grid_search_computes_each_epoch_once(tmp_path, computed):
    eeg = tf.datasets.make_seizure_epochs(30, duration=2, random_state=0)
    grid = {"select__k": [5, 10, 15, 20], "classify__C": [0.1, 1, 10]}
    GridSearchCV(tf.recipes.adtfd_ifia(32, memory=tmp_path), grid).fit(eeg.data, eeg.target)
    assert sum(computed) == 30


def test_the_key_ignores_what_leaves_the_result_alone(tmp_path, X, computed):
    through(tmp_path, X, tf.HHTSpectrumStats(3))
    through(tmp_path, np.asfortranarray(X), tf.HHTSpectrumStats(np.int64(3), n_jobs=2), n_jobs=2)
    assert sum(computed) == len(X)


def test_the_key_covers_samples_shape_parameters_and_code(tmp_path, X, computed, monkeypatch):
    through(tmp_path, X)
    X[3, 1, 77] = np.nextafter(X[3, 1, 77], 9)
    through(tmp_path, X)
    through(tmp_path, X.reshape(10, 4, 64))
    through(tmp_path, X, tf.TimeFeatures(order=4))
    monkeypatch.setattr(_fingerprint, "_code_version", lambda: b"next release")
    through(tmp_path, X)
    assert computed == [10, 1, 10, 10, 10]


def gaussian(doppler, lag, width=None):
    return np.exp(-(width or WIDTH) * (doppler**2 + lag**2))


def test_the_key_covers_what_a_users_function_depends_on(tmp_path, X, computed, monkeypatch):
    def closure(width):
        return lambda doppler, lag: gaussian(doppler, lag, width)

    kernels = [gaussian, closure(1), closure(2), partial(gaussian, width=3)]
    kernels += [partial(gaussian, width=4), lambda d, _: 1 - d**2, lambda d, _: 1 - d**4]
    for kernel in kernels * 2:
        through(tmp_path, X[:1], tf.QuadraticTFD(kernel))
    assert sum(computed) == len(kernels)
    monkeypatch.setitem(globals(), "WIDTH", 5.0)
    step = tf.QuadraticTFD(gaussian)
    assert_array_equal(through(tmp_path, X[:1], step), step.fit_transform(X[:1]))


def test_the_key_covers_a_users_class_and_frozen_state(tmp_path, X):
    class Step(FunctionTransformer):
        def transform(self, X):
            return X[:, 0]

    assert_array_equal(through(tmp_path, X, Step()), X[:, 0])

    class Step(FunctionTransformer):
        def transform(self, X):
            return X[:, 1]

    assert_array_equal(through(tmp_path, X, Step()), X[:, 1])
    frozen = [FrozenEstimator(StandardScaler().fit(X[:, i])) for i in (0, 1)]
    keys = [_fingerprint.epoch_keys(step, X, ()) for step in frozen]
    assert keys[0] != keys[1]


NOTEBOOK = """
from functools import lru_cache
from sklearn.preprocessing import FunctionTransformer

GAIN, LOG = {0}, []
class Settings:
    gain = {1}
@lru_cache
def helper():
    return {2}
class Step(FunctionTransformer):
    gain, n_calls = {3}, 0
    def transform(self, X):
        LOG.append(len(X))
        Step.n_calls += 1
        return self.scale(X) * GAIN * Settings.gain * helper() * self.gain
    def scale(self, X, gain={4}):
        return X * gain
"""


@pytest.mark.parametrize("edited", range(5))
def test_any_edit_in_a_notebook_misses_but_its_counters_do_not(tmp_path, X, edited):
    for gain in (1, 2):
        cell = {"__name__": "notebook"}
        exec(NOTEBOOK.format(*(gain if i == edited else 1 for i in range(5))), cell)
        for _ in range(2):
            assert_array_equal(through(tmp_path, X, cell["Step"]()), X * gain)
        assert cell["LOG"] == [10]


def test_state_that_cannot_be_read_is_refused(tmp_path, X):
    gains = (gain for gain in range(9))
    with pytest.raises(ValueError, match="generator.*memory=None"):
        through(tmp_path, X, FunctionTransformer(lambda x: x * next(gains)))


@pytest.mark.parametrize("damage", ["value = zeroblob(224)", "value = 'text'", "layout = NULL"])
def test_a_damaged_entry_is_computed_again_and_mended(tmp_path, X, computed, damage):
    expected = through(tmp_path, X)
    execute(tmp_path, f"UPDATE entries SET {damage} WHERE rowid = 4")
    for _ in range(2):
        assert_array_equal(through(tmp_path, X), expected)
    assert computed == [10, 1]


@pytest.mark.parametrize("damage", [lambda data: b"x" * len(data), lambda data: data[:9000]])
def test_a_damaged_file_is_started_afresh(tmp_path, X, damage):
    expected = through(tmp_path, X)
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    with pytest.warns(UserWarning, match="damaged"):
        assert_array_equal(through(tmp_path, X), expected)
    assert tf.FeatureCache(tmp_path).n_entries == 10


def test_a_folder_that_cannot_be_written_costs_no_result(tmp_path, X):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="writable"):
        assert_array_equal(through(tmp_path / "file" / "cache", X), through(None, X))
    with pytest.raises(ValueError, match="memory must be a folder"):
        through(tmp_path / "file", X)


def test_processes_share_it(tmp_path, computed):
    assert [writer.wait() for writer in [start_writer(tmp_path, s) for s in "01"]] == [0, 0]
    for seed in (0, 1):
        X = np.random.default_rng(seed).normal(size=(60, 64))
        assert_array_equal(through(tmp_path, X, tf.ChannelPicker()), X)
    assert not computed


def test_a_kill_in_mid_write_loses_only_that_batch(tmp_path, computed):
    assert start_writer(tmp_path, "0", die_at=58).wait() == 9
    assert list(tmp_path.glob("*-journal"))
    X = np.random.default_rng(0).normal(size=(60, 50_000))
    assert_array_equal(through(tmp_path, X, tf.ChannelPicker()), X)
    assert sum(computed) == 20


def test_a_bound_drops_what_was_used_longest_ago(tmp_path, rng, computed):
    cache, step = tf.FeatureCache(tmp_path, max_bytes=400_000), tf.ChannelPicker()
    kept, dropped, *others = rng.normal(size=(10, 8, 1000))
    through(cache, dropped, step)
    for X in others:
        through(cache, kept, step)
        through(cache, X, step)
        assert cache.n_bytes <= 400_000
    assert sum(computed) == 80
    through(cache, dropped, step)
    assert sum(computed) == 88


def test_clearing_frees_the_room_and_spares_other_files(tmp_path, X):
    cache = tf.FeatureCache(tmp_path)
    (tmp_path / "notes.txt").touch()
    through(cache, X, tf.SpectrogramImage())
    full = cache.n_bytes
    cache.clear()
    assert cache.n_entries == 0 and cache.n_bytes < full / 4
    assert (tmp_path / "notes.txt").exists()
