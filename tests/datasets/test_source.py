import hashlib
import io
import socket

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from sklearn_tfeeg.datasets import _neonatal, load_neonatal

FILES = ["non_seizure_samples.mat", "seizure_samples.mat"]


def mat(file, value):
    stream = io.BytesIO()
    savemat(stream, {file.removesuffix(".mat"): np.full((200, 256), value)})
    return stream.getvalue()


@pytest.fixture(autouse=True)
def published(server, monkeypatch):
    for label, file in enumerate(FILES):
        server.files[file] = mat(file, label)
        digest = hashlib.sha256(server.files[file]).hexdigest()
        monkeypatch.setitem(_neonatal.SOURCE.checksums, file, digest)


def test_downloads_once_and_mends_the_cache(server, cache):
    eeg = load_neonatal()
    assert_array_equal(eeg.data[:, 0], eeg.target)
    load_neonatal()
    assert server.asked == FILES
    (cache / "neonatal" / FILES[1]).write_bytes(mat(FILES[1], 9))
    assert_array_equal(load_neonatal().data, eeg.data)


def test_environment_comes_before_the_cache(tmp_path, monkeypatch):
    load_neonatal()
    (tmp_path / "neonatal").mkdir()
    (tmp_path / "neonatal" / FILES[1]).write_bytes(mat(FILES[1], 7))
    monkeypatch.setenv("TFEEG_DATA", str(tmp_path))
    assert_array_equal(load_neonatal().data[[0, -1], 0], [0, 7])


def test_a_path_never_downloads(tmp_path, server):
    with pytest.raises(FileNotFoundError, match=f"{FILES[0]} is not in .*Get http"):
        load_neonatal(tmp_path)
    with pytest.raises(FileNotFoundError, match="typo does not exist"):
        load_neonatal(tmp_path / "typo")
    with pytest.raises(ValueError, match="pass the folder"):
        load_neonatal(__file__)
    assert server.asked == []


def test_cut_off_download_leaves_nothing(server, cache):
    server.cut_off.add(FILES[0])
    with pytest.raises((OSError, ValueError), match=FILES[0]):
        load_neonatal()
    assert list((cache / "neonatal").iterdir()) == []
    server.cut_off.clear()
    assert load_neonatal().data.shape == (400, 256)


def test_wrong_checksum_leaves_nothing(server, cache):
    server.files[FILES[0]] = mat(FILES[0], 5)
    with pytest.raises(ValueError, match=f"{FILES[0]} failed its sha256"):
        load_neonatal()
    assert list((cache / "neonatal").iterdir()) == []


def test_offline_says_what_to_get_and_where_to_put_it(monkeypatch, cache):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        monkeypatch.setattr(_neonatal.SOURCE, "url", url)
        with pytest.raises(OSError, match=url + FILES[0]) as caught:
            load_neonatal()
    assert str(cache / "neonatal") in str(caught.value)
