"""Only what tfeeg wrote is ever replaced, by any command."""

import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli._guard import NotOursError
from sklearn_tfeeg.cli._output import text_output
from tests.io.files import write_text

from .test_detect import HEADER, detect, trained, write_night  # noqa: F401
from .test_detect import LABELS as TRUE_EVENTS

FEATURES = "features study --recipe fourier_tree --duration 8 -o"
EVALUATE = "evaluate fourier_tree study --duration 8 --cv 3"
# Each command up to the name of an output, with a name that suits it.
WRITERS = {
    FEATURES: "out.csv",
    "predict epochs.tfeeg study -o": "out.csv",
    f"{EVALUATE} -o": "out.txt",
    f"{EVALUATE} --json -o": "out.json",
    f"{EVALUATE} --report": "out.html",
    "train fourier_tree study --duration 8 -o": "out.tfeeg",
    "plot study/seizure/0.edf --tfd spectrogram -o": "out.png",
    "detect model.tfeeg night/a_eeg.edf -o": "out.tsv",
    "detect model.tfeeg night/a_eeg.edf -o found --report": "out.html",
}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def run(tfeeg, study, detect):  # noqa: F811
    """The command, in a folder with all that `WRITERS` read."""
    pytest.importorskip("matplotlib")
    eeg = tf.io.read_epochs(study, duration=8)
    model = tf.recipes.fourier_tree(eeg.sfreq).fit(eeg.data, eeg.target)
    tf.io.save_model(model, "epochs.tfeeg", ch_names=eeg.ch_names, unit="uV")
    return tfeeg


def snapshot():
    return {file: file.is_file() and file.read_bytes() for file in Path().rglob("*")}


def refusal(run, line, output):
    """The error, of a command that must have changed nothing."""
    before = snapshot()
    said = run(line, output, code=1).stderr
    assert snapshot() == before
    return said


@pytest.mark.parametrize(
    "line", [*WRITERS, "demo --report", "evaluate fourier_tree --detect sz night -o"]
)
def test_the_users_files_are_refused_before_any_work(run, line):
    suffix = Path(WRITERS.get(line, "out.html")).suffix
    notes = write_text(Path(f"notes{suffix}"), HEADER + "1.00\t2.00\tsz\tn/a\tn/a\tn/a\t9.00\n")
    with zipfile.ZipFile(f"workbook{suffix}", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    Path(f"soft{suffix}").symlink_to(notes)
    os.link(notes, f"hard{suffix}")
    for name in (f"{stem}{suffix}" for stem in ("notes", "workbook", "soft", "hard")):
        [said] = refusal(run, line, name).splitlines()  # so no progress bar
        assert name in said and "another name" in said


@pytest.mark.parametrize(("line", "output"), WRITERS.items())
def test_an_output_is_replaced_until_the_user_edits_it(run, line, output):
    Path(output).touch()
    before = set(Path().iterdir())
    run(line, output)
    assert set(Path().iterdir()) - before <= {Path("found")}
    first = Path(output).stat().st_ino
    run(line, Path(output).absolute())
    assert Path(output).stat().st_ino != first
    Path(output).write_bytes(Path(output).read_bytes()[:-30])
    assert f"{output} was changed after" in refusal(run, line, output)


@pytest.mark.parametrize(("line", "output"), WRITERS.items())
def test_without_a_receipt_only_a_sure_form_is_ours(run, line, output):
    """As with the outputs of earlier releases."""
    run(line, output)
    moved, annotated = Path(f"moved_{output}"), Path(f"annotated_{output}")
    shutil.copy(output, moved)
    if moved.suffix in (".png", ".tsv"):
        assert "is not known as an output" in refusal(run, line, moved)
        return
    run(line, moved)
    if moved.suffix != ".tfeeg":
        annotated.write_text(moved.read_text() + "Checked by me\n")
        assert "is not known as an output" in refusal(run, line, annotated)


def test_a_table_of_labels_that_r_wrote_is_not_taken_for_features(run):
    write_text(Path("r.csv"), '"file","onset","label","scorer"\n"a.edf",0.5,"sz","AB"\n')
    assert "r.csv exists" in refusal(run, FEATURES, "r.csv")


def test_an_output_of_ours_is_safe_as_an_input_or_a_model(run):
    run("detect model.tfeeg night/a_eeg.edf -o alarms.tsv")
    os.link("alarms.tsv", "linked.tsv")
    line = "features night/a_eeg.edf --events alarms.tsv --duration 4 --recipe fourier_tree -o"
    for name in ("alarms.tsv", "linked.tsv"):
        assert "also an input" in refusal(run, line, name)
    assert "is a model file" in refusal(run, FEATURES, "model.tfeeg")
    assert "another output" in refusal(run, f"{EVALUATE} -o same --report", "same")
    assert "true labels" in refusal(run, FEATURES, "study/seizure/0_events.tsv")


@pytest.mark.parametrize("name", ["a_events.tsv", "a_flagged.json", "b_flagged.json"])
@pytest.mark.parametrize("flag", ["", "--skip-finished"])
def test_corrections_in_a_folder_of_outputs_are_kept(run, name, flag):
    line = f"detect model.tfeeg night {flag} -o"
    run(line, "found")
    Path("found").rename("moved")
    run(line, "moved")
    write_text(Path("moved", name), TRUE_EVENTS)
    assert name in refusal(run, line, "moved")


def test_a_folder_of_tables_is_guarded_and_links_are_followed(run):
    run(FEATURES, "out/")
    table = Path("out/seizure/0_features.csv")
    table.rename("elsewhere.csv")
    table.symlink_to("../../elsewhere.csv")
    run(FEATURES.replace("8", "4"), "out/")
    assert table.is_symlink() and Path("elsewhere.csv").read_text().count("\n") == 1 + 8
    write_text(table, "mine")
    assert "0_features.csv was changed" in refusal(run, FEATURES, "out/")


def test_an_edit_during_the_work_is_kept(tmp_path):
    file = tmp_path / "out.txt"
    with pytest.raises(NotOursError), text_output(file) as stream:
        stream.write("ours")
        file.write_text("theirs")
    assert file.read_text() == "theirs" and list(tmp_path.iterdir()) == [file]


def test_a_run_that_dies_after_its_receipt_leaves_the_older_output_ours(run, monkeypatch):
    run(FEATURES, "out.csv")
    replace = Path.replace

    def fail_on_tables(draft, target):
        if target.suffix == ".csv":
            raise OSError(5, "Input/output error")
        replace(draft, target)

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", fail_on_tables)
        assert "Cannot write out.csv" in refusal(run, FEATURES.replace("8", "4"), "out.csv")
    run(FEATURES, "out.csv")


def test_a_cache_that_cannot_be_written_costs_no_output(run, user_cache):
    (user_cache / "sklearn-tfeeg").write_text("no folder")
    for _ in range(2):
        run(FEATURES, "out.csv")
    assert Path("out.csv").read_text().count("\n") == 1 + 6 * 4


def test_detect_writes_one_file_for_one_recording(run):
    run("detect model.tfeeg night/a_eeg.edf -o found")
    table = Path("found/a_events.tsv").read_text()
    Path("output").mkdir()
    line = "detect model.tfeeg night/a_eeg.edf --skip-finished -o output/out.tsv"
    assert "flagged as flat" in run(line).stdout
    assert os.listdir("output") == ["out.tsv"]  # noqa: PTH208
    assert Path("output/out.tsv").read_text() == table
    assert "Skipped 1" in run(line).stdout
    assert run("detect model.tfeeg night/a_eeg.edf -o -").stdout == table
    assert "Give --output a folder" in refusal(run, "detect model.tfeeg night -o", "two.tsv")


@posix_only
def test_dev_stdout_is_written_to_even_if_it_leads_to_a_file(tfeeg, study):
    table = tfeeg(FEATURES, "-").stdout
    log = write_text(Path("log.txt"), "earlier\n")
    command = [sys.executable, "-c", "from sklearn_tfeeg.cli import main; main()"]
    with log.open("a") as stream:
        subprocess.run([*command, *FEATURES.split(), "/dev/stdout"], stdout=stream, check=True)
    assert log.read_text() == "earlier\n" + table


@posix_only
def test_a_pipe_is_written_to(tfeeg, study):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    tfeeg(f"{EVALUATE} -o pipe")
    assert os.read(reader, 15) == b"Your recordings" and Path("pipe").is_fifo()
    os.close(reader)


@posix_only
@pytest.mark.parametrize(
    ("line", "output"),
    [*WRITERS.items(), (FEATURES, "out/"), ("detect model.tfeeg night -o", "out")],
)
def test_a_full_disk_names_the_output_and_keeps_the_older_one(run, line, output):
    import resource

    def files():
        return {file: content for file, content in snapshot().items() if "found" not in file.parts}

    run(line, output)
    before, limits = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50, limits[1]))
    try:
        said = run(line, output, code=1).stderr
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert f"Cannot write {'found' if 'found' in line else output}" in said and "Make room" in said
    assert files() == before


@pytest.mark.parametrize("flag", ["", "--json"])
def test_a_detectors_scores_are_ours_without_a_receipt(tfeeg, flag):
    for number in range(3):
        write_night(f"ward/sub-{number}_eeg.edf", number)
        write_text(Path(f"ward/sub-{number}_events.tsv"), TRUE_EVENTS)
    line = f"evaluate fourier_tree ward --detect sz {flag} -o"
    tfeeg(line, "scores")
    Path("scores").rename("moved")
    tfeeg(line, "moved")
    assert "fourier_tree" in Path("moved").read_text()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_stream_that_fails_ends_the_batch(tfeeg, study):
    handler = signal.getsignal(signal.SIGTERM)
    result = tfeeg(FEATURES.replace("8", "1 --overlap 0.9"), "/dev/full", code=1)
    assert "Cannot write /dev/full: No space left" in result.stderr
    assert signal.getsignal(signal.SIGTERM) == handler
