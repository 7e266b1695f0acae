"""The detector on clips of CHB-MIT, by patient, and on background alone."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sklearn_tfeeg as tf
from benchmarks.pages import table
from sklearn_tfeeg.detection._recordings import open_labelled_files

SFREQ, N_FOLDS = 250, 5


class Clip(NamedTuple):
    samples: np.ndarray
    onset: float
    duration: float
    patient: str

    def from_second(self, start):
        return self._replace(
            samples=self.samples[:, round(start * SFREQ) :], onset=self.onset - start
        )


def load():
    folders = sorted(Path(os.environ["TFEEG_DATA"], "chbmit-clips").glob("sub-*"))
    files = open_labelled_files(folders, "sz")
    return [
        Clip(one.samples(0, one.stretches[0, 2]), *event[:2], patient)
        for one, (event,), patient in zip(
            files.recordings, files.annotations, files.groups, strict=True
        )
    ]


def fit(clips, **options):
    detector = tf.EventDetector(sfreq=SFREQ, ch_names=["C3-P3", "C4-P4"], **options)
    events = [[(clip.onset, clip.duration)] for clip in clips]
    return detector.fit([clip.samples for clip in clips], events, [clip.patient for clip in clips])


def by_patient(clips, **options):
    """For each patient, a detector that has not seen them."""
    patients, detectors = sorted({clip.patient for clip in clips}), {}
    for fold in range(N_FOLDS):
        tested = patients[fold::N_FOLDS]
        detector = fit([clip for clip in clips if clip.patient not in tested], **options)
        detectors |= dict.fromkeys(tested, detector)
    return detectors


def scores(clips, detectors):
    confusion, delays, n_early = np.zeros((2, 2)), [], 0
    for clip in clips:
        found = detectors[clip.patient].predict(clip.samples)
        seconds = np.arange(int(found.recording_duration)) + 0.5
        is_true = (seconds >= clip.onset) & (seconds < clip.onset + clip.duration)
        is_alarm = np.zeros(len(seconds), bool)
        for onset, duration, _ in found:
            is_alarm |= (seconds >= onset) & (seconds < onset + duration)
        np.add.at(confusion, (is_true.astype(int), is_alarm.astype(int)), 1)
        delays += (seconds[is_true & is_alarm][:1] - clip.onset - 0.5).tolist()
        n_early += any(event.onset < clip.onset - 10 for event in found)
    specificity, sensitivity = 100 * confusion.diagonal() / confusion.sum(axis=1)
    shares = (
        f"{value:.1f}" for value in ((specificity + sensitivity) / 2, sensitivity, specificity)
    )
    return [*shares, f"{len(delays)} of {len(clips)}", n_early, f"{np.median(delays):.0f}"]


def quietness(name, results):
    minutes = sum(found.recording_duration for found in results) / 60
    in_alarm = sum(event.duration for found in results for event in found) / 60
    n_alarms = sum(map(len, results))
    return [name, len(results), f"{minutes:.0f}", n_alarms, f"{100 * in_alarm / minutes:.1f}"]


def tables():
    clips, rng = load(), np.random.default_rng(0)
    cut = [clip.from_second(rng.uniform(0, max(clip.onset - 10, 0))) for clip in clips]
    detectors = by_patient(clips)
    rows = [
        ["the default", *scores(clips, detectors)],
        ["tested on clips cut at random", *scores(cut, detectors)],
        ["fitted and tested on those", *scores(cut, by_patient(cut))],
        ["`baseline=None`", *scores(clips, by_patient(clips, baseline=None))],
    ]
    before = {
        patient: [
            c.samples[:, : round((c.onset - 10) * SFREQ)] for c in clips if c.patient == patient
        ]
        for patient in detectors
    }
    joined = [
        detectors[p].predict(np.hstack([*parts, *parts, *parts])) for p, parts in before.items()
    ]
    files = sorted(Path(os.environ["TFEEG_DATA"], "eegmat").glob("*.edf"))
    quiet = [
        quietness(
            "each clip until 10 s before its seizure",
            [detectors[p].predict(x) for p in before for x in before[p]],
        ),
        quietness("a patient's such parts, joined and played three times", joined),
        quietness("healthy adults of Zyma et al. (2019), at 500 Hz", fit(clips).predict(files)),
    ]
    headings = ["balanced accuracy", "sensitivity", "specificity", "seizures found", "early alarms"]
    return {
        "clips": table(["", *headings, "median delay, s"], rows),
        "background": table(
            ["background", "recordings", "minutes", "alarms", "time in alarm, %"], quiet
        ),
    }
