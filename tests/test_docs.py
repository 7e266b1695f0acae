"""Run the code in the README and the manual, and compare what it prints with the page.

Of shell blocks, the tfeeg commands run. Code marked "# downloads" runs on TFEEG_DATA.
A ``text`` block straight after a block of code is its output, in which ``...`` stands for anything.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from sklearn_tfeeg.cli import main
from tests.io.files import write_edf, write_study

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(
    r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL
)
DECIMAL = r"-?\d+\.\d*(?:e[-+]\d+)?"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run_python(code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, namespace)
    return printed.getvalue()


def run_commands(code):
    printed = ""
    for command in re.findall(r"\btfeeg .*", code.replace("\\\n", "")):
        result = CliRunner().invoke(main, shlex.split(command, comments=True)[1:])
        assert result.exit_code == 0, (command, result.output)
        printed += result.output
    return printed


def is_shown(printed, shown):
    """Whether the words and whole numbers are equal, and the decimals close.

    Decimals vary a little with the processor and with the versions of the dependencies.
    """
    pattern, expected = "", []
    for token in re.findall(rf"\.\.\.|{DECIMAL}|\S", shown):
        if token == "...":
            pattern += ".*?"
        elif re.fullmatch(DECIMAL, token):
            pattern += rf"\s*({DECIMAL})"
            expected.append(float(token))
        else:
            pattern += rf"\s*{re.escape(token)}"
    found = re.fullmatch(pattern + r"\s*", printed, re.DOTALL)
    return bool(found) and np.allclose(np.float64(found.groups()), expected, rtol=0.03, atol=0.015)


@pytest.fixture
def example_files(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "recordings")
    shutil.copy(write_study(tmp_path / "unseen", seed=1) / "seizure" / "0.edf", "night.edf")
    for file in list(tmp_path.glob("recordings/*/*.edf")):
        file.rename(file.with_stem(f"sub-0{int(file.stem) + 1}"))
    for number in range(3):
        samples = rng.normal(0, 50, (2, 100 * 32))
        samples[:, 60 * 32 : 80 * 32] += 150 * np.sin(np.arange(20 * 32))
        write_edf(tmp_path / "ward" / f"sub-{number}_eeg.edf", samples, 32)
        events = "onset\tduration\teventType\n60\t20\tsz\n"
        (tmp_path / "ward" / f"sub-{number}_events.tsv").write_text(events)
    notes = [(4 * i, 4, f"T{i % 3}") for i in range(18)]
    write_edf(tmp_path / "run4.edf", rng.normal(0, 50, (2, 72 * 64)), 64, annotations=notes)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: str(page.relative_to(ROOT))
)
def test_the_code_runs_and_prints_what_the_page_shows(page, example_files):
    pytest.importorskip("matplotlib").use("agg")
    namespace, outdated = {"__name__": "__main__"}, []
    for language, code, shown in blocks(page):
        if "# downloads" in code and not os.environ.get("TFEEG_DATA"):
            continue
        printed = run_python(code, namespace) if language == "python" else run_commands(code)
        if shown and not is_shown(printed, shown):
            outdated.append(f"{code}\nprints:\n\n{printed}")
    pytest.importorskip("matplotlib.pyplot").close("all")
    if outdated:
        pytest.fail("\n\n".join(outdated), pytrace=False)


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("(5, 160)  accuracy 0.91\n", True),
        ("(5, 160) ...", True),
        ("(5, 161) accuracy 0.9", False),
        ("(5, 160) accuracy 0.8", False),
        ("(5, 160) recall 0.9", False),
        ("(5, 160)", False),
    ],
)
def test_outdated_output_is_noticed(shown, is_right):
    assert is_shown("(5, 160)\naccuracy 0.9\n", shown) is is_right


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_in_the_repository_too(page):
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / link).exists(), link
