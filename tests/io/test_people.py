"""Groups from several calls of `read_epochs`."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.groups import subjects_of
from sklearn_tfeeg.preprocessing import euclidean_align

from .files import write_edf


@pytest.fixture
def study(tmp_path, rng):
    def write_and_read(folder, *names):
        for name in names:
            signals = rng.normal(size=(2, 1000)) * rng.uniform(5, 40, (2, 1))
            write_edf(tmp_path / folder / f"{name}.edf", signals)
        return tf.io.read_epochs(tmp_path / folder, duration=1)

    return write_and_read


def by_themselves(eeg):
    return euclidean_align(eeg.data, groups=eeg.groups.tolist())


@pytest.mark.parametrize("names", [("sub-3", "sub-4"), ("sub-1", "sub-2"), ("anna", "ben")])
@pytest.mark.parametrize(
    "hand_on", [np.copy, copy.deepcopy, lambda g: g[:], lambda g: pickle.loads(pickle.dumps(g))]
)
def test_other_people_are_aligned_by_their_own_epochs(study, names, hand_on):
    old, new = study("old", "sub-1", "sub-2"), study("new", *names)
    assert_array_equal(old.groups, new.groups)
    aligner = tf.EuclideanAligner().fit(old.data, groups=hand_on(old.groups))
    assert_allclose(aligner.transform(new.data, groups=hand_on(new.groups)), by_themselves(new))


def test_it_holds_through_a_split_a_pipeline_and_a_file(study, tmp_path):
    old, new = study("old", "sub-1", "sub-2"), study("new", "sub-3", "sub-4")
    X, _, groups, _ = train_test_split(old.data, old.groups, random_state=0)
    with config_context(enable_metadata_routing=True):
        model = make_pipeline(tf.EuclideanAligner()).fit(X, groups=groups)
        tf.io.save_model(model, tmp_path / "a.tfeeg")
        aligned = tf.io.load_model(tmp_path / "a.tfeeg").transform(new.data, groups=new.groups)
    assert_allclose(aligned, by_themselves(new))


def test_a_fitted_person_is_known_under_another_number(study, tmp_path):
    both = study("old", "sub-1", "sub-2")
    second = tf.io.read_epochs(tmp_path / "old" / "sub-2.edf", duration=1)
    aligner = tf.EuclideanAligner().fit(both.data, groups=both.groups)
    expected = by_themselves(second)[:1]
    assert_allclose(aligner.transform(second.data[:1], groups=second.groups[:1]), expected)
    assert_allclose(aligner.transform(second.data[:1], groups=[1]), expected)


def test_one_epoch_of_a_later_session_goes_by_its_name_with_a_warning(study):
    old, new = study("old", "sub-1", "sub-2"), study("new", "sub-2")
    aligner = tf.EuclideanAligner().fit(old.data, groups=old.groups)
    with pytest.warns(UserWarning, match="same name"):
        aligned = aligner.transform(new.data[:1], groups=new.groups[:1])
    assert_allclose(aligned, aligner.transform(new.data[:1], groups=[1]))


@pytest.mark.parametrize("join", [np.concatenate, np.hstack, lambda parts: np.append(*parts)])
def test_joined_groups_have_one_number_for_each_name(study, join):
    old, new = study("old", "sub-1", "sub-2"), study("new", "sub-2", "sub-3")
    assert_array_equal(join([old.groups, new.groups]), np.repeat([0, 1, 1, 2], 10))
    assert_array_equal(join([old.groups, new.groups + 5]), np.repeat([0, 1, 5, 6], 10))
    assert_array_equal(join([old.groups[10:], old.groups[:10]]), np.repeat([1, 0], 10))


def test_joined_files_stay_apart_with_a_warning(study):
    old, new = study("old", "anna", "ben"), study("new", "carl")
    with pytest.warns(UserWarning, match="each file keeps"):
        assert_array_equal(np.concatenate([old.groups, new.groups]), np.repeat([0, 1, 2], 10))


def test_a_data_set_keeps_its_subjects_numbers_and_shares_none():
    first, again = subjects_of("a", np.array([3, 7])), subjects_of("a", np.array([7, 9]))
    assert np.concatenate([first, again]).tolist() == [3, 7, 7, 9]
    assert len(set(np.concatenate([first, subjects_of("b", np.array([3, 7]))]))) == 4


def test_groups_are_still_plain_indices(study):
    eeg = study("old", "sub-1", "sub-2")
    assert np.array(eeg.group_names)[eeg.groups][[0, -1]].tolist() == ["sub-1", "sub-2"]
    assert np.bincount(eeg.groups).tolist() == [10, 10]
    assert type(eeg.groups.max()) is np.int64 and type(eeg.groups == 0) is np.ndarray
    eeg.groups += 2
    assert np.unique(eeg.groups).tolist() == [2, 3]
