import hashlib
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_tfeeg.datasets import _bonn, load_bonn

ZEROS = "0\r\n" * 4096


def segments(prefix, first=0, pattern="{}.txt"):
    """A set's files, out of order; each starts with its own number."""
    return {pattern.format(f"{prefix}{n:03}"): f"{first + n}\r\n{ZEROS}" for n in range(100, 0, -1)}


def write_zip(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    "sets, firsts, labels, names",
    [
        ("AE", [0, 400], [0, 1], "AE"),
        ("EA", [400, 0], [1, 0], "AE"),
        (["e", "c", "a"], [400, 200, 0], [0, 1, 2], "ECA"),
    ],
)
def test_order_and_labels(tmp_path, sets, firsts, labels, names):
    write_zip(tmp_path / "Z.zip", segments("Z"))
    write_zip(tmp_path / "N.zip", segments("N", 200, "{}.TXT"))
    write_zip(tmp_path / "S.zip", segments("S", 400))
    eeg = load_bonn(tmp_path, sets=sets)
    assert_array_equal(eeg.data[:, 0], np.add.outer(firsts, np.arange(1, 101)).ravel())
    assert_array_equal(eeg.target, np.repeat(labels, 100))
    assert eeg.target_names == list(names)


@pytest.mark.parametrize("unpack_to", [None, ".", "z"])
def test_university_archive(tmp_path, unpack_to):
    files = segments("Z", pattern="Z/{}.txt") | {"__MACOSX/Z/._Z001.txt": b"\0\5"}
    files["Z/Z002.txt"] = f"\ufeff2  \n{ZEROS}\n \n"
    files["Z/Z003.txt"] = f"3\t\r{ZEROS}".encode("utf-16")
    write_zip(tmp_path / "z.zip", files)
    if unpack_to:
        with zipfile.ZipFile(tmp_path / "z.zip") as archive:
            archive.extractall(tmp_path / unpack_to)
        (tmp_path / "z.zip").unlink()
    assert_array_equal(load_bonn(tmp_path, sets="A").data[:, 0], np.arange(1, 101))


@pytest.mark.parametrize(
    "content, cause",
    [
        (ZEROS, "4096 values"),
        (ZEROS * 2, "more than 4097"),
        ("1,5\n" + ZEROS, "'1,5' as value 1"),
        ("nan\n" + ZEROS, "NaN"),
        (" " * 2**20, "over 0.25 MiB"),
    ],
    ids=["short", "long", "comma", "nan", "huge"],
)
def test_damaged_segment(tmp_path, content, cause):
    write_zip(tmp_path / "Z.zip", segments("Z") | {"Z002.txt": content})
    with pytest.raises(ValueError, match=f"Z002.txt in .*Z.zip: .*{cause}.*fresh copy"):
        load_bonn(tmp_path, sets="A")


def test_damaged_archive(tmp_path):
    write_zip(tmp_path / "Z.zip", {"Z001.txt": ""})
    with pytest.raises(FileNotFoundError, match="lacks 99 .* Z002.txt"):
        load_bonn(tmp_path, sets="A")
    write_zip(tmp_path / "Z.zip", dict.fromkeys(segments("Z"), ""), zipfile.ZIP_BZIP2)
    with pytest.raises(ValueError, match="other than deflate"):
        load_bonn(tmp_path, sets="A")
    (tmp_path / "Z.zip").write_text("<html>")
    with pytest.raises(ValueError, match="Z.zip: .*not a zip"):
        load_bonn(tmp_path, sets="A")


@pytest.mark.parametrize("sets", ["", "AA", "ZS", ["AE"], None, 3])
def test_bad_sets(sets):
    with pytest.raises(ValueError, match="sets must be"):
        load_bonn(sets=sets)


def test_real_files(real_data):
    folder = real_data("bonn")
    eeg = load_bonn(folder.parent)
    assert (eeg.data.shape, eeg.data.dtype, eeg.sfreq) == ((500, 4097), np.float64, 173.61)
    with zipfile.ZipFile(folder / "N.zip") as archive, archive.open("N007.TXT") as file:
        assert_array_equal(eeg.data[206], np.loadtxt(file))
    for name, digest in _bonn.SOURCE.checksums.items():
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
