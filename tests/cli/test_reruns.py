"""A command that is run again, onto its own output."""

from pathlib import Path

import numpy as np
import pytest

from sklearn_tfeeg.io._plan import find_files


@pytest.fixture
def texts(tmp_path, rng):
    folder = tmp_path / "texts"
    folder.mkdir()
    for name in ("a.csv", "b.csv"):
        samples = rng.normal(0, 20, (512, 2))
        np.savetxt(folder / name, samples, delimiter=",", header="C3,C4", comments="")
    return folder


@pytest.mark.parametrize("output", ["texts/all.csv", "texts/tables/"])
def test_an_output_in_the_searched_folder_is_no_recording(tfeeg, texts, output):
    line = f"features texts --sfreq 128 --duration 2 --recipe fourier_tree -o {output}"
    tfeeg(line)
    first = {file: file.read_bytes() for file in texts.rglob("*.csv")}
    tfeeg(line)
    assert {file: file.read_bytes() for file in texts.rglob("*.csv")} == first


def test_scores_are_no_recording_but_samples_under_a_header_like_ours_are(texts):
    (texts / "scores.txt").write_text('{"recipe": "tf_lbp", "target_names": ["a", "b"]}\n')
    (texts / "c.csv").write_text('"file","onset","label","C3"\n' + '1,0,"a",0.5\n' * 50)
    found, _ = find_files(texts)
    assert [entry.file.name for entry in found] == ["a.csv", "b.csv", "c.csv"]


def test_a_picture_is_replaced_although_the_cache_cannot_be_written(tfeeg, texts, user_cache):
    pytest.importorskip("matplotlib")
    (user_cache / "sklearn-tfeeg").write_text("a file, where the folder should be")
    line = "plot texts/a.csv --sfreq 128 --duration 1 --tfd spectrogram -o a.png"
    tfeeg(line)
    first = Path("a.png").read_bytes()
    tfeeg(line, "--start", 1)
    assert Path("a.png").read_bytes() != first
