import copy
import pickle

import numpy as np
import pytest
from sklearn import config_context
from sklearn.dummy import DummyRegressor
from sklearn.model_selection import cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.utils import _safe_indexing

from sklearn_tfeeg._core.groups import stretches, with_places
from sklearn_tfeeg.io import read_epochs
from tests.io.files import write_edf


def test_a_plain_group_is_one_stretch():
    assert stretches(["b", "a", "b"], 3).tolist() == [1, 0, 1]
    assert stretches(None, 3).tolist() == [0, 0, 0]
    with pytest.raises(ValueError, match="each of the 3 epochs"):
        stretches(np.arange(4), 3)


def sizes(groups):
    return np.bincount(stretches(groups, len(groups))).tolist()


@pytest.fixture
def nights(tmp_path, rng):
    """Two recordings of one person, of six epochs each."""
    for night in (1, 2):
        write_edf(tmp_path / f"sub-1_ses-{night}.edf", rng.normal(0, 20, (1, 600)))
    return read_epochs(tmp_path, duration=1).groups


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda g: g, [6, 6]),
        (lambda g: g[np.arange(12) != 2], [2, 3, 6]),
        (lambda g: np.delete(g, 2), [2, 3, 6]),
        (lambda g: np.take(g, [0, 1, 3]), [2, 1]),
        (lambda g: _safe_indexing(g, [4, 5, 6]), [2, 1]),
        (lambda g: g[[0, 6, 1, 7]], [2, 2]),
        (lambda g: g[2::-1], [1, 1, 1]),
        (lambda g: np.concatenate([g[:2], g[2:5], g[7:]]), [5, 5]),
        (lambda g: np.hstack([g, g + 1]), [6, 6, 6, 6]),
        (lambda g: np.append(g, g), [6, 6, 6, 6]),
        (lambda g: np.tile(g, 2), [6, 6, 6, 6]),
        (lambda g: pickle.loads(pickle.dumps(g))[1:], [5, 6]),
        (lambda g: copy.deepcopy(g).copy().astype(str), [6, 6]),
        (np.asarray, [12]),
    ],
)
def test_places_follow_the_rows(nights, change, expected):
    assert sizes(change(nights)) == expected


def test_a_stretch_is_always_a_run_of_one_recording(nights, rng):
    for _ in range(50):
        rows = rng.integers(12, size=15)
        numbers = stretches(nights[rows], 15)
        for number in set(numbers):
            own = rows[numbers == number]
            assert (np.diff(own) == 1).all() and len(set(own // 6)) == 1


@pytest.mark.parametrize("align", ["grid", "events"])
def test_epochs_that_are_left_out_end_a_stretch_but_a_new_label_does_not(tmp_path, rng, align):
    notes = [(0, 2.4, "a"), (2.4, 2.6, "b"), (5, 1, "noise"), (6, 3, "a")]
    file = write_edf(tmp_path / "a.edf", rng.normal(0, 20, (1, 900)), annotations=notes)
    eeg = read_epochs(file, duration=1, labels=["a", "b"], align=align)
    assert sizes(eeg.groups) == [5 if align == "grid" else 4, 3]


def test_ready_cut_epochs_are_neighbours_within_their_file(tmp_path, rng):
    for night in (1, 2):
        np.save(tmp_path / f"sub-1_ses-{night}.npy", rng.normal(size=(4, 2, 100)))
    assert sizes(read_epochs(tmp_path, sfreq=100).groups) == [4, 4]


def test_picking_rows_of_marked_groups_leaves_holes():
    assert sizes(with_places(list("abababab"), 8)[[0, 1, 2, 3, 6, 7]]) == [2, 2, 1, 1]
    assert sizes(with_places(None, 5)[[0, 1, 3, 4]]) == [2, 2]


def test_places_pass_through_metadata_routing(nights):
    seen = []

    class Spy(DummyRegressor):
        def fit(self, X, y, groups=None):
            seen.append(sizes(groups))
            return super().fit(X, y)

    with config_context(enable_metadata_routing=True):
        model = make_pipeline(Spy().set_fit_request(groups=True))
        cross_validate(model, np.ones((12, 1)), np.arange(12), cv=3, params={"groups": nights})
    assert seen == [[2, 6], [4, 4], [6, 2]]
