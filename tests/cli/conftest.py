import pytest
from click.testing import CliRunner

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main
from tests.io.files import write_edf


@pytest.fixture
def tfeeg(tmp_path, monkeypatch):
    """Run the command in a scratch folder; an exception that escapes it fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, code=0):
        result = CliRunner().invoke(main, [*line.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code == code, result.stderr
        return result

    return run


@pytest.fixture
def study(tmp_path):
    """Simulated recordings of 32 s: study/background/0.edf ... study/seizure/2.edf."""
    eeg = tf.datasets.make_seizure_epochs(24, n_channels=2, random_state=0)
    for code, name in enumerate(eeg.target_names):
        for number, epochs in enumerate(eeg.data[eeg.target == code].reshape(3, 4, 2, -1)):
            signals = epochs.transpose(1, 0, 2).reshape(2, -1)
            write_edf(tmp_path / "study" / name / f"{number}.edf", signals * 50 / signals.std(), 32)
    return tmp_path / "study"
