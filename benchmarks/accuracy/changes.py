"""Real test epochs with simulated faults: what the model answers, and what its check finds."""

import copy
import time
import warnings
from functools import partial

import mne
import numpy as np
from autoreject import compute_thresholds
from pyriemann.artifact_detection import Potato
from scipy import signal
from sklearn.metrics import balanced_accuracy_score

import sklearn_tfeeg as tf
from benchmarks.pages import table

from . import ours, peers, tasks

N_TRIALS = 4
MOST_CHANNELS_FOR_PEERS = 19  # autoreject searches a threshold for each channel


def trials(name):
    """A few of a set's tasks and folds, each with another channel to spoil."""
    all_tasks = tasks.load(name)
    channels = np.linspace(0, all_tasks[0].X.shape[1] - 1, N_TRIALS).round().astype(int)
    for index, channel in enumerate(channels):
        task = all_tasks[index % len(all_tasks)]
        yield task, *task.folds[index % len(task.folds)], channel


def changed(X, sfreq, channel):
    """The epochs after each change. Sizes are relative to each channel's median deviation."""
    rng, times = np.random.default_rng(0), np.arange(X.shape[-1]) / sfreq
    sizes, is_spoilt = np.median(X.std(axis=-1), axis=0)[:, None], np.arange(X.shape[1]) == channel
    noise, phases = rng.normal(size=X.shape), rng.uniform(0, 7, (len(X), 1, 1))
    muscle = signal.sosfiltfilt(signal.butter(4, 20, "high", fs=sfreq, output="sos"), noise)
    moments = rng.uniform(0, times[-1], (len(X), 1, 1))
    blinks = np.exp(-(((times - moments) / 0.08) ** 2))
    spread = 0.5 ** np.abs(np.arange(X.shape[1]) - channel)[:, None]  # fades over the next channels
    return {
        "none": X,
        "a dead channel": np.where(is_spoilt[:, None], 0, X),
        "a noisy channel": np.where(is_spoilt[:, None], 10 * sizes * noise, X),
        "gain 10": 10 * X,
        "gain 100": 100 * X,
        "average reference": X - X.mean(axis=1, keepdims=True),
        "mains": X + 5 * sizes * np.sin(2 * np.pi * 50 * times + phases),
        "muscle": X + 3 * sizes * spread * muscle / muscle.std(),
        "blinks": X + 15 * sizes * spread * blinks,
    }


CHANGES = list(changed(np.ones((1, 1, 64)), 100, 0))


def answers(model, X, y):
    """Balanced accuracy, confidence with the classes weighted alike, and whether it warned."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        probabilities = model.predict_proba(X)
    accuracy = balanced_accuracy_score(y, model.classes_[probabilities.argmax(axis=1)])
    confidence = np.mean([probabilities[y == label].max(axis=1).mean() for label in set(y)])
    return [accuracy, confidence, bool(said)]


def measure_answers(name):
    """A row for each change, and one for a model that never had the channel."""
    found = []
    for task, train, test, channel in trials(name):
        fit = partial(fitted, task, train)
        model, y = fit(task.X), task.y[test]
        unchecked = copy.deepcopy(model)
        unchecked.stack_.repairer_ = None
        rows = [
            answers(model, X, y) + answers(unchecked, X, y)[:2]
            for X in changed(task.X[test], task.sfreq, channel).values()
        ]
        fewer = np.delete(task.X, channel, axis=1)
        found.append([*rows, answers(fit(fewer), fewer[test], y) + [np.nan] * 2])
    return np.mean(found, axis=0)


def fitted(task, train, X):
    return ours.model_for(task).fit(X[train], task.y[train], groups=task.groups[train])


def changed_recordings(results):
    shape = len(CHANGES) + 1, 5
    by_set = [
        100 * results.get("changes", name, partial(measure_answers, name), shape=shape)
        for name in tasks.ELEVEN
    ]
    titles = [*CHANGES, "(trained without that channel)"]
    rows = [
        [title, *("" if np.isnan(value) else f"{value:.1f}" for value in values)]
        for title, values in zip(titles, np.mean(by_set, axis=0), strict=True)
    ]
    rows.insert(3, rows.pop())
    headings = ["change", "accuracy", "confidence", "warned"]
    return {"changes": table([*headings, "accuracy, unchecked", "confidence, unchecked"], rows)}


def our_check(X, y, sfreq):
    repairer = tf.ChannelRepairer(sfreq).fit(X, y)
    return lambda new: (repairer.quality(new) != "good").to_numpy()


def _band_passed(X, sfreq):
    return signal.sosfiltfilt(signal.butter(4, (1, 40), "band", fs=sfreq, output="sos"), X)


def potato(X, y, sfreq):
    """It judges whole epochs, so it flags all their channels."""
    model = Potato().fit(peers.covariances(_band_passed(X, sfreq)))

    def flags(new):
        is_artefact = model.predict(peers.covariances(_band_passed(new, sfreq))) == 0
        return np.broadcast_to(is_artefact[:, None], new.shape[:2])

    return flags


def autoreject(X, y, sfreq):
    """Its threshold for each channel's range. The sets have no positions to interpolate by."""
    info = mne.create_info(X.shape[1], sfreq, "eeg")
    epochs = mne.EpochsArray(1e-6 * _band_passed(X, sfreq), info, verbose="error")
    found = compute_thresholds(epochs, augment=False, random_state=0, verbose=False)
    limits = 1e6 * np.array([found[name] for name in info.ch_names])
    return lambda new: np.ptp(_band_passed(new, sfreq), axis=-1) > limits


CHECKS = {"`ChannelRepairer`": our_check, "pyRiemann's `Potato`": potato, "autoreject": autoreject}


def measure_check(name, fit_check):
    """On the first trial: the shares flagged, and the CPU seconds to fit."""
    task, train, test, channel = next(trials(name))
    started = time.process_time()
    flags = fit_check(task.X[train], task.y[train], task.sfreq)
    seconds = time.process_time() - started
    epochs = changed(task.X[test], task.sfreq, channel)
    spoilt = [flags(epochs[f"a {fault} channel"]) for fault in ("dead", "noisy")]
    others = np.mean([np.delete(found, channel, axis=1) for found in spoilt])
    shares = [flags(epochs["none"]).mean(), *(found[:, channel].mean() for found in spoilt), others]
    return [*(100 * np.array(shares)), seconds]


def beside_other_checks(results):
    names = [n for n in tasks.ELEVEN if tasks.load(n)[0].X.shape[1] <= MOST_CHANNELS_FOR_PEERS]
    rows = []
    for title, check in CHECKS.items():
        side = "ours" if check is our_check else "peers"
        by_set = [
            results.get(title, name, partial(measure_check, name, check), side=side, shape=5)
            for name in names
        ]
        *shares, seconds = np.mean(by_set, axis=0)
        rows.append([title, *(f"{share:.1f}" for share in shares), f"{seconds:.2f}"])
    headings = [
        "check",
        "clean",
        "the dead channel",
        "the noisy channel",
        "the good ones beside it",
    ]
    return {"checks": table([*headings, "fit, s"], rows)}
