import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli._folds import choose_folds
from tests.io.files import write_edf


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += f" {data}"


def test_json_equals_the_library_for_each_recipe(tfeeg, study):
    lines = tfeeg("evaluate mspca_hht entropy_rbf study --duration 8 --cv 3 --json").stdout
    eeg = tf.io.read_epochs(study, duration=8)
    for line, name in zip(lines.splitlines(), ["mspca_hht", "entropy_rbf"], strict=True):
        model, found = getattr(tf.recipes, name)(32), json.loads(line)
        expected = tf.evaluate(model, eeg.data, eeg.target, cv=3, groups=eeg.groups)
        assert (found["recipe"], found["predictions"]) == (name, expected.predictions.tolist())


def test_recipes_are_compared_by_recording_however_the_folds_go(tfeeg, study):
    line = "evaluate mspca_hht fourier_tree study --duration 8 --cv 3 --json --split"
    eeg = tf.io.read_epochs(study.name, duration=8)
    for split, words in ("group", "kept each recording together"), ("random", "cut through"):
        first, second = map(json.loads, tfeeg(line, split).stdout.splitlines())
        assert words in first["kept_whole"] and first["comparison"] is None
        assert first["group_scores"]["group"] == list(eeg.group_names)
        by_recording = [
            np.bincount(eeg.groups, found["predictions"] == eeg.target) / np.bincount(eeg.groups)
            for found in (first, second)
        ]
        assert first["group_scores"]["accuracy"] == pytest.approx(by_recording[0])
        paired = second["comparison"]
        assert (paired["against"], paired["n_units"]) == ("mspca_hht", len(eeg.group_names))
        assert paired["mean"] == pytest.approx(np.mean(by_recording[1] - by_recording[0]))


def test_a_rare_class_in_noise_is_no_success(tfeeg, tmp_path, rng):
    notes = [(2 * i, 2, "rest" if i % 5 else "blink") for i in range(50)]
    write_edf(tmp_path / "a.edf", rng.normal(0, 50, (1, 3200)), 32, annotations=notes)
    text = tfeeg("evaluate tf_classifier a.edf --duration 2").stdout
    assert re.search(r"^baseline +80.0%", text, re.MULTILINE) and "always guesses rest" in text
    assert re.search("tf_classifier: .* no better than the baseline", text)
    line = "evaluate fourier_tree a.edf --duration 2 --json --scoring recall,f1_macro --pos-label"
    for label in "blink", "rest":
        found = json.loads(tfeeg(line, label).stdout)
        assert found["scoring"]["recall"] == found["fold_scores"]["sensitivity"]
    assert "get_scorer_names" in tfeeg("evaluate fourier_tree a.edf --scoring f3", code=1).stderr


def test_options_for_files_are_refused_with_a_data_set(tfeeg):
    for option in "--eeg-only", "--offset 0", "--groups 1":
        assert (
            "for your own files"
            in tfeeg(f"evaluate mspca_hht --dataset bonn {option}", code=2).stderr
        )


def test_a_public_data_set(tfeeg, real_data):
    line = "evaluate spectrogram_texture:descriptor=glcm --dataset bonn --sets AE --json --path"
    assert json.loads(tfeeg(line, real_data("bonn")).stdout)["accuracy"] > 0.97


def test_t1_against_t2_from_one_files_annotations(tfeeg, real_data):
    file = real_data("edf") / "test_edf_overlapping_annotations.edf"
    result = tfeeg("evaluate fourier_tree --labels T1,T2 --duration 4", file)
    assert "T1 (10), T2 (9)" in result.stdout and "one recording only" in result.stderr


@pytest.mark.parametrize("cv", [3, "loo"])
@pytest.mark.parametrize("split", ["time", "group"])
def test_overlapping_epochs_stay_on_one_side(study, cv, split):
    files = sorted(study.glob("*/0.edf")) if split == "time" else study
    eeg = tf.io.read_epochs(files, duration=4, overlap=3)
    eeg.target = np.array(["seizure" in file[-15:] for file in eeg.files]).astype(int)
    folds = choose_folds(eeg, cv, split)
    if split == "group":
        assert folds.groups is eeg.groups
        return
    for train, test in folds.cv:
        same_file = eeg.files[train, None] == eeg.files[test]
        assert np.abs(eeg.onsets[train, None] - eeg.onsets[test])[same_file].min() == 4
    assert sorted(np.concatenate([test for _, test in folds.cv])) == list(range(58))


def test_the_report_is_complete_self_contained_and_escaped(tfeeg, tmp_path, rng):
    hostile = ["<script>alert(1)</script>", '"><img src=x onerror=1>']
    notes = [(2 * i, 2, hostile[i % 2]) for i in range(20)]
    write_edf(
        tmp_path / "a&b.edf", rng.normal(0, 50, (1, 1280)), 32, names=["<b>C3"], annotations=notes
    )
    tfeeg("evaluate adtfd_ifia:tfd=wvd,select__k=3 a&b.edf --duration 2 --report r.html")
    page = Page(tmp_path / "r.html")
    assert not {"script", "img", "b", "link"} & set(page.tags)
    links = [value for name, value in page.attributes if name in ("href", "src")]
    assert len(links) == 2 and all(link.startswith("data:image/png") for link in links)
    for expected in (
        *hostile,
        "<b>C3__",
        "area 0.",
        "no better than the baseline",
        "cut through 1 of 1 recording",
        "Scores by fold",
        "Power (dB from the peak)",
        "select__k 3",
        "scikit-learn 1.",
        "--duration 2",
    ):
        assert expected in page.text


def test_people_at_two_rates_are_split_and_whoever_is_lost_is_reported(tfeeg, tmp_path, rng):
    tasks = [(2 * index, 2, f"T{index % 3}") for index in range(12)]
    for person, rate, notes in ("S001", 64, tasks), ("S002", 50, tasks), ("S003", 50, tasks[:1]):
        file = tmp_path / "motor" / person / f"{person}R04.edf"
        write_edf(file, rng.normal(0, 20, (2, 24 * rate)), rate, annotations=notes)
        file.with_suffix(".edf.event").write_bytes(b"\0\0")
    line = "evaluate fourier_tree motor --duration 2 --labels T1,T2 --resample 50"
    result = tfeeg(line, "--report", "page.html")
    assert "S003" in result.stderr
    for text in (result.stdout, Page(tmp_path / "page.html").text):
        assert "each of 2 subjects together" in text
        assert re.search(r"Subjects without epochs:? S003\s+Files without epochs.*S003R04", text)
    lost = json.loads(tfeeg(line, "--json").stdout)["without_epochs"]
    assert (lost["classes"], lost["groups"], len(lost["files"])) == ([], ["S003"], 1)
