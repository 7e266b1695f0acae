import sys

import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main


@pytest.mark.parametrize("command", main.commands)
def test_help(tfeeg, command):
    assert f" {command} [OPTIONS]" in tfeeg(f"{command} --help").stdout


def test_every_recipe_is_listed_with_its_paper(tfeeg):
    listing = tfeeg("recipes").stdout
    assert all(name in listing for name in tf.recipes.__all__) and "Khan and Ali (2016)" in listing


@pytest.mark.parametrize("suffix, start", [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_plot(tfeeg, study, tmp_path, suffix, start):
    pytest.importorskip("matplotlib")
    tfeeg(f"plot study/seizure/0.edf --channel c4 --start 10 --duration 8 -o a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_a_missing_extra_is_named_with_its_install_command(tfeeg, study, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert 'pip install ".[plot]"' in tfeeg("plot study/seizure/0.edf -o a.png", code=1).stderr


@pytest.mark.parametrize(
    "line, message",
    [
        ("evaluate adtfd study", "no recipe 'adtfd'. Choose from"),
        ("evaluate mspca_hht:C=1 study --duration 8", "no setting 'C'"),
        ("evaluate mspca_hht:classify=1 study --duration 8", "classify is a step"),
        ("evaluate mspca_hht:classify__C=-1 study --duration 8 --cv 3", "'C' parameter"),
        ("evaluate mspca_hht study/seizure/0.edf", "no labels. Put each class"),
        ("evaluate mspca_hht study --split time", "3 epoch(s), too few for --cv 5"),
        ("evaluate mspca_hht --dataset bonn --path nowhere", "nowhere does not exist"),
        ("evaluate mspca_hht study --report no/r.html", "Cannot write no/r.html"),
        ("features missing.edf", "missing.edf does not exist"),
        ("features study --duration 1 --recipe spectrogram_texture", "Lower window_length"),
        ("features study -o study/seizure/1.edf", "also an input"),
        ("plot study/seizure/0.edf --start 30 --duration 8 -o a.png", "0-32 s"),
        ("plot study/seizure/0.edf --channel Oz -o a.png", "channels are C3, C4"),
        ("plot study/seizure/0.edf -o a.doc", "'doc' is not supported"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(tfeeg, study, tmp_path, line, message):
    result = tfeeg(line, code=1)
    assert message in result.stderr and result.stderr.count("Error:") == 1 and not result.stdout
    assert list(tmp_path.iterdir()) == [study]
