import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from sklearn_tfeeg.datasets import _keirn_aunon, load_keirn_aunon

LABELS = [
    ("subject 1", "baseline", "trial 1"),
    ("subject 4", "letter-composing", "trial 10"),
    ("subject 4", "counting", "trial 1"),
]


@pytest.fixture
def samples(rng):
    return rng.integers(-400, 400, (3, 7, 2500)) / 8


def as_text(samples, prose="Data of five tasks.\n"):
    return prose + "".join(
        ", ".join(labels) + "\n" + "".join(" ".join(map(str, r)) + " \n" for r in rows) + "\n"
        for labels, rows in zip(LABELS, samples.tolist(), strict=True)
    )


def write_text(folder, samples):
    file = folder / "alleegdata.ascii.gz"
    file.write_bytes(gzip.compress(as_text(samples).encode(), 1))
    return file


def write_mat(folder, samples):
    data = np.empty((1, 3), dtype=object)
    for index, (labels, rows) in enumerate(zip(LABELS, samples, strict=True)):
        data[0, index] = cell = np.empty((1, 4), dtype=object)
        cell[0, :3], cell[0, 3] = labels, rows.astype(np.float32)
    savemat(folder / "eegdata.mat", {"data": data}, do_compression=True)
    return folder / "eegdata.mat"


@pytest.mark.parametrize("write", [write_mat, write_text])
def test_layouts(tmp_path, samples, write):
    for path in (write(tmp_path, samples), tmp_path):
        eeg = load_keirn_aunon(path)
        assert_array_equal(eeg.data, samples[:, :6], strict=True)
        assert [eeg.target_names[t] for t in eeg.target] == [task for _, task, _ in LABELS]
        assert_array_equal(eeg.groups, [1, 4, 4])


@pytest.mark.parametrize("write", [write_mat, write_text])
def test_nan_trial_is_left_out(tmp_path, samples, write):
    samples[1, 2, 5] = samples[2, 6, 0] = np.nan  # The second lies in the EOG.
    with pytest.warns(UserWarning, match="1 trial.*subject 4, letter-composing, trial 10"):
        eeg = load_keirn_aunon(write(tmp_path, samples))
    assert_array_equal(eeg.data, samples[[0, 2], :6])
    assert_array_equal(eeg.trials, [0, 2])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_saved_on_windows(tmp_path, samples, encoding):
    text = as_text(samples, prose="").replace("\n", " \r\n")
    (tmp_path / "alleegdata.ascii").write_bytes(text.encode(encoding))
    assert_array_equal(load_keirn_aunon(tmp_path).data, samples[:, :6])


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda text: text.rsplit(maxsplit=9)[0], "row 7 of 'subject 4.* 2491 values"),
        (lambda text: text.rstrip().rsplit("\n", 1)[0], "6 of its 7 rows"),
        (lambda text: text.replace("counting", "singing"), "singing.* is not a heading"),
        (lambda text: "", "no usable trial"),
    ],
)
def test_damaged_text(tmp_path, samples, damage, cause):
    (tmp_path / "alleegdata.ascii").write_text(damage(as_text(samples)))
    with pytest.raises(ValueError, match=f"alleegdata.ascii: .*{cause}"):
        load_keirn_aunon(tmp_path)


def test_cut_or_oversized_gzip(tmp_path, samples, monkeypatch):
    file = write_text(tmp_path, samples)
    file.write_bytes(file.read_bytes()[:-50])
    with pytest.raises(ValueError, match="ascii.gz: .*fresh copy"):
        load_keirn_aunon(file)
    monkeypatch.setattr(_keirn_aunon, "_TEXT_LIMIT", 2**20)
    file.write_bytes(gzip.compress(bytes(2**21)))
    with pytest.raises(ValueError, match="over 1 MiB"):
        load_keirn_aunon(file)


def test_wrong_cells(tmp_path, samples):
    with pytest.raises(ValueError, match=r"cell 1 .* \(6, 2500\)"):
        load_keirn_aunon(write_mat(tmp_path, samples[:, :6]))
    savemat(tmp_path / "eegdata.mat", {"data": np.ones(4)})
    with pytest.raises(ValueError, match="cell 1 is not"):
        load_keirn_aunon(tmp_path)


def test_missing_file_says_where_to_get_it(tmp_path):
    with pytest.raises(FileNotFoundError, match="eegdata.mat.*colostate"):
        load_keirn_aunon(tmp_path)
