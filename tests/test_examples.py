"""Run each tutorial in examples/ once, and check what its prose claims."""

import csv
import re
import runpy
import shlex
import shutil
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from sklearn.utils import Bunch

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"
NAMES = sorted(script.stem for script in EXAMPLES.glob("*.py"))


def source(name):
    return (EXAMPLES / f"{name}.py").read_text(encoding="utf-8")


def code_block(name, language):
    """The block that a tutorial shows in its prose, and does not run."""
    block = re.search(rf"code-block:: {language}\n#\n((?:#     .*\n)+)", source(name))[1]
    return textwrap.dedent(re.sub(r"(?m)^#", "", block))


def run_commands(name):
    """Run a tutorial's terminal commands, and return what each printed."""
    outputs = []
    for line in code_block(name, "console").replace("\\\n", "").splitlines():
        result = CliRunner().invoke(main, shlex.split(line.removeprefix("$ tfeeg ")))
        assert result.exit_code == 0 and "Warning" not in result.output, result.output
        outputs.append(result.stdout)
    return outputs


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Return a function that runs a tutorial, and gives its variables.

    Afterwards the working folder holds a copy of the tutorial's temporary files.
    """
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.switch_backend("agg")
    scratch, kept = tmp_path / "scratch", tmp_path / "kept"
    scratch.mkdir()
    kept.mkdir()

    class CopiedDirectory(tempfile.TemporaryDirectory):
        def cleanup(self):
            shutil.copytree(self.name, kept, dirs_exist_ok=True)
            super().cleanup()

    def no_download(*args, **kwargs):
        pytest.skip("needs real EEG: TFEEG_DATA lacks a file of this data set")

    def run_script(name):
        with monkeypatch.context() as patch:
            patch.chdir(scratch)
            patch.setattr(tempfile, "tempdir", str(scratch))
            patch.setattr(tempfile, "TemporaryDirectory", CopiedDirectory)
            patch.setattr(plt, "show", lambda: plt.gcf().canvas.draw())
            patch.setattr("pooch.retrieve", no_download)
            variables = runpy.run_path(str(EXAMPLES / f"{name}.py"))
        printed = capsys.readouterr()
        assert not printed.err and len(printed.out.splitlines()) < 15
        assert str(tmp_path) not in printed.out
        assert not list(scratch.iterdir())

        titles = [plt.figure(number).get_suptitle() for number in plt.get_fignums()]
        assert titles and all(titles)
        if "datasets.load_" not in source(name):
            assert "simulated" in variables["__doc__"]
            assert all("simulated" in title for title in titles)
        monkeypatch.chdir(kept)
        return Bunch(**variables)

    yield run_script
    plt.close("all")


@pytest.mark.parametrize("name", NAMES)
def test_a_tutorial_is_tested_and_uses_no_private_name(name):
    assert f"test_{name}" in globals()
    assert not re.search(r"\w\._[a-z]", source(name))


def test_recordings_to_report(run, real_data):
    real_data("eegmat")
    ran = run("recordings_to_report")
    assert ran.eeg.grouped_by == "subject" and len(ran.eeg.group_names) == 9
    low, high = ran.report.accuracy_interval
    assert ran.report.accuracy > 0.6 and high - low > 0.12
    assert np.ptp(ran.report.group_scores["balanced_accuracy"]) > 0.2
    # For some new person, nearly all epochs of both tasks lie on one side of the line.
    called = [np.mean([line.get_ydata() > 0.5 for line in ax.lines[:2]]) for ax in ran.axes]
    assert max(abs(share - 0.5) for share in called) > 0.4

    Path("model.tfeeg").unlink()
    run_commands("recordings_to_report")
    assert "ROC" in Path("report.html").read_text(encoding="utf-8")
    assert len(Path("epochs.csv").read_text(encoding="utf-8").splitlines()) == 1 + 6 * 12


def test_khan_and_ali(run, real_data):
    real_data("neonatal")
    ran = run("khan_and_ali")
    assert 0.9 < ran.report.accuracy < 0.975
    assert ran.report.accuracy > ran.wvd_report.accuracy
    assert "no clear difference" in str(tf.evaluation.compare(ran.report, ran.wvd_report))
    assert ran.nested.accuracy == pytest.approx(ran.search.best_score_, abs=0.04)
    assert tf.FeatureCache(Path.cwd()).n_entries == 400 * 3  # two kernels, and the WVD
    recipe = tf.recipes.adtfd_ifia(ran.eeg.sfreq, memory=Path.cwd())
    by_recipe = tf.evaluate(recipe, ran.X, ran.y, cv=10)
    assert np.mean(by_recipe.predictions == ran.report.predictions) > 0.97


def test_find_seizures(run, real_data):
    real_data("bonn")
    ran = run("find_seizures")
    # The annotation spans the seizure's segment, from the middle of one fade to the next.
    onset, duration = ran.seizures[-1][0]
    first = round((onset - 0.5) * ran.sfreq)
    inner = slice(ran.n_fade, ran.hop)
    assert np.array_equal(ran.recordings[-1][0, first:][inner], ran.ictal[18, inner])
    assert duration == pytest.approx(4097 / 173.61 - 1, abs=0.01)

    assert ran.scores.event["found"] >= 5 and ran.scores.event["false_alarms"] <= 2
    assert len(ran.found) == 1 and len(ran.annotated) == 2
    assert ran.found.flagged and np.isnan(ran.found.probabilities).any()
    onset = ran.stream.ongoing.onset
    assert onset == ran.found[0].onset == pytest.approx(ran.annotated[0][0], abs=8)
    assert 2 < ran.stop / ran.sfreq - onset <= ran.detector.delay_ + 1


def test_erd_around_a_cue(run):
    pytest.importorskip("mne")
    ran = run("erd_around_a_cue")
    in_beta = (ran.freqs >= 19) & (ran.freqs <= 25)
    after_task = (ran.times > 4.7) & (ran.times < 5.3)
    for hand, opposite in [("right", 0), ("left", 1)]:
        change = np.asarray(ran.change[hand])
        for band in [ran.in_mu, in_beta]:
            level = change[:, band][..., ran.in_task].mean(axis=(1, 2))
            assert level[opposite] == pytest.approx(-0.64, abs=0.15)
            assert level[1 - opposite] == pytest.approx(-0.19, abs=0.15)
        assert change[opposite, in_beta][:, after_task].mean() > 0.4

    single_trials = ran.corrector.fit_transform(ran.power["left"])
    bias = np.asarray(single_trials).mean(axis=0) - np.asarray(ran.change["left"])
    assert bias[..., ran.in_task].mean() > 0.1


def test_bci_with_mne(run):
    pytest.importorskip("mne")
    pytest.importorskip("pyriemann")
    ran = run("bci_with_mne")
    assert 0.7 < ran.offline["pyRiemann"].accuracy < ran.offline["TFClassifier"].accuracy
    assert ran.model.expert_weights_["evoked"] > 0.5
    assert set(ran.others) == set(ran.model.expert_weights_) - {"evoked"}
    for fit, test in ran.sliding_folds + ran.locked_folds:
        assert not set(ran.trial[fit]) & set(ran.trial[test])

    by_start = [report.scores_by(ran.window_start)["accuracy"] for report in ran.online.values()]
    at_cue = np.array(by_start)[:, 0]
    later = np.array(by_start)[:, 1:].mean(axis=1)
    assert at_cue[0] > at_cue[1:].max() + 0.1
    assert later[0] < later[1:].min() - 0.03
    assert at_cue[1:] == pytest.approx(later[1:], abs=0.1)


@pytest.mark.parametrize("name", ["erd_around_a_cue", "bci_with_mne"])
def test_the_lines_for_physionet_read_a_file_of_that_set(name, real_data, monkeypatch):
    mne = pytest.importorskip("mne")
    file = real_data("edf") / "test_edf_overlapping_annotations.edf"
    monkeypatch.setattr(mne.datasets.eegbci, "load_data", lambda subjects, runs: [file] * len(runs))
    made = {"mne": mne, "np": np}
    exec(code_block(name, "python"), made)
    assert {"C3", "C4"} <= set(made["raw"].ch_names)
    labels = made.get("hands", made["raw"].annotations.description)
    assert {"left", "right"} <= set(labels)


def test_clinical_study(run):
    ran = run("clinical_study")
    assert ran.people.confusion_matrix.sum() == 40 and len(ran.X) == 400
    assert ran.people.beats_baseline and ran.people.accuracy < 0.97
    by_person = ran.answers.groupby("person")["p"]
    assert by_person.std().mean() < by_person.mean().std() / 2

    people, epochs, random_people, random_epochs = ran.results.values()
    assert epochs.accuracy > people.accuracy + 0.03
    assert np.ptp(epochs.accuracy_interval) < np.ptp(people.accuracy_interval) / 2
    assert random_epochs.accuracy > 0.7 and random_epochs.beats_baseline
    assert not random_people.beats_baseline

    (answer,) = csv.DictReader(run_commands("clinical_study")[-1].splitlines())
    assert answer["class"] == ran.model.classes_[ran.mean.argmax()]
    assert float(answer["probability_patient"]) == pytest.approx(ran.mean[1], abs=0.02)


def test_rare_classes(run, real_data):
    real_data("eegmat")
    ran = run("rare_classes")
    plain, balanced = ran.plain, ran.balanced
    assert ran.share == pytest.approx(1 / 11)
    assert np.array_equal(ran.X[1], np.asarray(ran.eeg.data)[0, :, 500:1000])
    assert plain.accuracy == pytest.approx(plain.baseline, abs=0.02)
    assert plain.sensitivity < 0.15 and plain.roc_auc > 0.57
    assert balanced.sensitivity > 0.4 and balanced.accuracy < plain.accuracy - 0.1
    assert balanced.balanced_accuracy > plain.balanced_accuracy + 0.04
    assert np.mean((ran.probability > ran.share) == (balanced.predictions == "arithmetic")) > 0.95
    assert ran.precision < 0.4


def test_own_feature(run, real_data):
    real_data("bonn")
    ran = run("own_feature")
    assert ran.computed == pytest.approx(ran.expected)
    teager, spectral = ran.reports["with Teager"], ran.reports["spectral"]
    assert teager.accuracy > spectral.accuracy + 0.15
    assert "better" in str(tf.evaluation.compare(teager, spectral, n_comparisons=2))
    assert "no clear difference" in str(ran.difference)
