import pytest
from click.testing import CliRunner

from sklearn_tfeeg.cli import main
from tests.io.files import write_study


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
    return write_study(tmp_path / "study")
