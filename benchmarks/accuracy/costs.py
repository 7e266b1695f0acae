"""The sections on time and memory. Each returns its tables by name."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from benchmarks.pages import machine, table
from benchmarks.speed.processes import measure
from benchmarks.timing import best_seconds

from . import ours, peers, tasks

# Epochs, channels, samples, and the sampling rate.
SIZES = [*((n, 1, 256, 32) for n in (12_500, 25_000, 50_000)), (500, 128, 500, 250)]


def _our_seconds(name):
    task = tasks.load(name)[0]
    (train, test), seconds = task.folds[0], []
    groups = None if task.groups is None else task.groups[train]
    for _ in range(2):
        started = time.process_time()
        ours.model_for(task).fit(task.X[train], task.y[train], groups=groups).predict(task.X[test])
        seconds.append(time.process_time() - started)
    return min(seconds)


def _their_seconds(name, run):
    task = tasks.load(name)[0]
    return run(task, task.folds[:1] * 2)[1].min()


def _time_beside(results, peer, run, sets):
    rows = []
    for name in sets:
        we = results.get("time ours", name, partial(_our_seconds, name))
        they = results.get(f"time {peer}", name, partial(_their_seconds, name, run), side="peers")
        ratio = f"**{they / we:.2f}**" if they < we else f"{they / we:.1f}"
        rows.append([f"`{name}`", f"{we:.2f}", f"{they:.2f}", ratio])
    return table(["set", "ours, s", f"{peer}, s", f"{peer} over ours"], rows)


def fold_time(results):
    sets = [name for name in tasks.SETS if name != "neonatal_contiguous"]
    return {
        "time": _time_beside(results, "MiniRocket", peers.run_minirocket, sets),
        "eegnet": _time_beside(results, "EEGNet", peers.run_eegnet, peers.EEGNET_SETS),
        "machine": f"Measured on {machine()}.",
    }


def _epoch_seconds():
    task = tasks.load("ssvep_exoskeleton")[0]
    X = tf.preprocessing.resample(task.X, sfreq=task.sfreq, new_sfreq=256)[..., :256]
    peer = make_pipeline(Covariances("oas"), TangentSpace(), peers.logistic())
    models = tf.TFClassifier(256, class_weight="balanced"), peer
    return best_seconds(*(partial(model.fit(X, task.y).predict, X[:1]) for model in models))


def latency(results):
    we, they = 1000 * results.get("latency", "one epoch", _epoch_seconds, shape=2)
    row = [f"{we:.2f}", f"{they:.2f}", f"{we / they:.1f}"]
    return {"latency": table(["ours, ms", "pyRiemann, ms", "ours over pyRiemann"], [row])}


def _seconds_and_peak(n_epochs, n_channels, n_times, sfreq):
    X = np.random.default_rng(0).normal(size=(n_epochs, n_channels, n_times))
    y = np.arange(n_epochs) % 2
    X[y == 1, 0] += 0.2 * np.sin(2 * np.pi * 10 * np.arange(n_times) / sfreq)
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := str(Path(folder) / "eeg.npz"), X=X, y=y)
        setup = f"eeg = dict(np.load({file!r}))"
        return measure(setup, f"tf.TFClassifier({sfreq}, n_jobs=2).fit(**eeg)")[:2]


def scale(results):
    rows = []
    for size in SIZES:
        seconds, peak = results.get("scale", str(size), partial(_seconds_and_peak, *size), shape=2)
        rows.append([f"{size[0]:,}", *size[1:], f"{seconds:.0f}", f"{peak:.0f}"])
    return {"scale": table(["epochs", "channels", "samples", "Hz", "fit, s", "peak, MB"], rows)}
