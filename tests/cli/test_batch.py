"""Many files: workers, bad files and reruns."""

import os
import socket
import threading
import time
import warnings
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from sklearn_tfeeg.cli._batch import Batch, Job, output_names
from sklearn_tfeeg.compose import _per_epoch
from sklearn_tfeeg.io._find import Found
from tests.io.files import write_edf

FEATURES = "features study --recipe entropy_logistic --duration 8"


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as local:
        yield local


def work(parent, file, advance):
    assert os.getpid() != parent and file.is_absolute()
    if file.name == "fatal" or (file.name == "once" and not file.exists()):
        file.touch()
        os._exit(1)
    if file.name == "bad":
        raise ValueError("it is damaged")
    warnings.warn(f"{file} is odd", stacklevel=1)
    return file.name


def run(batch, names):
    jobs = [Job(Path(name), partial(work, os.getpid())) for name in names]
    with pytest.warns(UserWarning) as caught:
        results = [result for _, result in batch.run(jobs)]
    assert [str(each.message) for each in caught] == [f"{name} is odd" for name in results]
    return results


def test_a_process_that_dies_costs_at_most_its_own_file(tfeeg):
    batch = Batch(n_jobs=2)
    assert run(batch, ["a", "fatal", "once", "bad", "b"]) == ["a", "once", "b"]
    assert "worker died" in batch.failed[Path("fatal")]
    assert batch.failed[Path("bad")] == "bad: it is damaged"


def test_a_cluster_runs_a_killed_workers_file_again(tfeeg, cluster):
    batch = Batch(scheduler=cluster.scheduler_address)
    assert run(batch, ["a", "once", "bad", "b", "c"]) == ["a", "once", "b", "c"]
    assert Path("once").exists() and list(batch.failed) == [Path("bad")]


def test_the_table_is_the_same_wherever_it_is_made(tfeeg, study, cluster):
    alone = tfeeg(FEATURES).stdout
    assert alone.count("\n") == 1 + 6 * 4
    assert tfeeg(FEATURES, "-j", 2).stdout == alone
    assert tfeeg(FEATURES, "--scheduler", cluster.scheduler_address).stdout == alone
    assert [file.name for file in Path().iterdir()] == ["study"]


def test_a_cluster_predicts_what_one_process_does(tfeeg, study, cluster):
    tfeeg("train tf_classifier study --duration 8 -o m.tfeeg")
    alone = tfeeg("predict m.tfeeg study").stdout
    assert alone.count("\n") == 1 + 6 * 4
    assert tfeeg("predict m.tfeeg study --scheduler", cluster.scheduler_address).stdout == alone


def test_a_dead_scheduler_is_named(tfeeg, study, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("sklearn_tfeeg.cli._workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = tfeeg(f"{FEATURES} -o out.csv --scheduler {address}", code=1)
    assert f"No Dask scheduler answers at '{address}'" in result.stderr
    assert [file.name for file in Path().iterdir()] == ["study"]


def test_bad_files_are_reported_and_the_others_finish(tfeeg, study):
    whole = tfeeg(FEATURES).stdout.splitlines()
    (study / "background/0.edf").write_text("no EDF")
    (study / "seizure/1_events.tsv").write_text("onset\tduration\ttrial_type\nsoon\tlong\tsz\n")
    result = tfeeg(f"{FEATURES} -o out.csv", code=1)
    assert "2 file(s) failed: 0.edf, 1.edf" in result.stderr
    assert Path("out.csv").read_text().splitlines() == [whole[0], *whole[5:17], *whole[21:]]


@pytest.mark.parametrize("output", ["out.csv", "out/"])
def test_a_rerun_skips_only_what_it_would_make_again(tfeeg, study, rng, output):
    def rerun(*more):
        said = tfeeg(f"{FEATURES} -o {output} --skip-finished", *more).stderr
        tables = sorted(Path("out").rglob("*.csv")) or [output]
        joined = pd.concat(map(pd.read_csv, tables), ignore_index=True)
        tfeeg(f"{FEATURES} -o fresh.csv", *more)
        assert joined.equals(pd.read_csv("fresh.csv"))
        return said

    assert "Skipped" not in rerun()
    assert "Skipped 6 " in rerun()
    write_edf(study / "seizure/1.edf", rng.normal(size=(2, 32 * 16)) * 50, 32)
    assert "Skipped 5 " in rerun()
    table = min(Path().rglob("0_features.csv"))
    table.unlink()
    assert "Skipped 5 " in rerun()
    assert "Skipped" not in rerun("--overlap", 4)
    assert "Skipped" not in rerun("--overlap", 4, "--recipe", "fourier_tree")


def test_a_single_file_is_spread_over_threads(tfeeg, study, monkeypatch):
    threads, original = set(), _per_epoch.run

    def noting(*arguments):
        threads.add(threading.get_ident())
        time.sleep(0.02)  # so that one thread cannot take every batch
        return original(*arguments)

    monkeypatch.setattr(_per_epoch, "run", noting)
    tfeeg("features study/seizure/0.edf --recipe entropy_logistic --duration 4 -j 2")
    assert len(threads - {threading.get_ident()}) == 2


def test_namesakes_get_tables_of_their_own():
    files = ["a/x/n.edf", "b/x/n.edf", "c/m.edf", "c/m_eeg.edf", "c/k_eeg.edf"]
    names = output_names([Found(Path(file)) for file in files], ".tsv")
    expected = ["a/x/n.tsv", "b/x/n.tsv", "m.edf.tsv", "m_eeg.edf.tsv", "k.tsv"]
    assert names == [Path(name) for name in expected]


def test_a_rerun_notices_a_change_in_any_file_of_a_recording(tfeeg, rng):
    pytest.importorskip("mne")
    Path("a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=take.eeg\n"
        "MarkerFile=marks.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=1\nSamplingInterval=31250\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=C3,,1,uV\n"
    )
    Path("marks.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\n[Marker Infos]\n"
    )
    Path("a_channels.tsv").write_text("name\ttype\nC3\tEEG\n")
    rng.normal(size=32 * 16).astype("<f4").tofile("take.eeg")
    line = "features a.vhdr --recipe fourier_tree --duration 8 --skip-finished -o out/"
    tfeeg(line)
    for name in ("a.vhdr", "take.eeg", "marks.vmrk", "a_channels.tsv"):
        assert "Skipped 1" in tfeeg(line).stderr
        os.utime(name, (1, 1))
        assert "Skipped" not in tfeeg(line).stderr


def test_a_folder_is_not_listed_again_for_each_recording(tfeeg, rng, monkeypatch):
    for number in range(30):
        write_edf(Path(f"flat/{number}.edf"), rng.normal(size=(1, 32 * 8)) * 50, 32)
    listed, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda path=".": listed.append(path) or scandir(path))
    tfeeg("features flat --recipe fourier_tree --duration 8 --skip-finished -o out/")
    assert 0 < sum(str(path).endswith("flat") for path in listed) < 10
