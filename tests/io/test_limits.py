"""Files and requests that would exhaust memory are refused, in a process capped at 3 GB."""

import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest

from tests.io.files import clock, patch, write_edf

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
import numpy as np, sklearn_tfeeg as tf
for call in sys.argv[1:]:
    try:
        print(type(eval(call)))
    except ValueError as error:
        print(error)
"""
ZEROS = bytes(2**20)


def write_archive(file, member):
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as stream,
    ):
        for _ in range(800):
            stream.write(ZEROS)


def write_mat(file):
    packer = zlib.compressobj(1)
    body = b"".join(packer.compress(ZEROS) for _ in range(800)) + packer.flush()
    file.write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\x01IM" + struct.pack("<II", 15, len(body)) + body
    )


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_refusals_under_a_cap(tmp_path, monkeypatch):
    write_archive(tmp_path / "a.npz", "data.npy")
    write_mat(tmp_path / "a.mat")
    patch(patch(write_edf(tmp_path / "a.edf", clock(3)), 236, b"99999999"), 256 + 216, b"99999999")
    np.lib.format.open_memmap(tmp_path / "long.npy", "w+", np.int8, (10**9,))
    with (tmp_path / "a.csv").open("wb") as stream:
        stream.truncate(2**30)
    expected = {
        "tf.io.read_epochs('a.npz')": "unpacks to over",
        "tf.io.read_epochs('a.mat')": "unpacks to over",
        "tf.io.read_epochs('a.csv')": "Split it",
        "tf.io.read_epochs('a.edf')": "truncated",
        "tf.io.read_epochs('long.npy', sfreq=100)": "duration",
        "tf.io.read_epochs('long.npy', sfreq=100, duration=1, overlap=0.99)": "overlap",
        "tf.ADTFDTransformer().fit_transform(np.ones((20_000, 256)))": "PerEpoch",
    }
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # each thread reserves address space
        monkeypatch.setenv(name, "1")
    lines = subprocess.check_output(
        [sys.executable, "-c", CAPPED, *expected], cwd=tmp_path, text=True
    )
    for line, words in zip(lines.splitlines(), expected.values(), strict=True):
        assert words in line
