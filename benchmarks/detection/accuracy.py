"""The detector on clips of CHB-MIT, by patient, on background alone, and with artefacts."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

import edfio
import mne
import numpy as np

import sklearn_tfeeg as tf
from benchmarks.pages import table
from sklearn_tfeeg.detection._recordings import open_labelled_files

from . import artefacts

SFREQ, N_FOLDS = 250, 5
BACKGROUND_SFREQ = 125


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


def load_background(folder):
    files = sorted(Path(os.environ["TFEEG_DATA"], "background", folder).glob("*.edf"))
    return [np.array([signal.data for signal in edfio.read_edf(file).signals]) for file in files]


def detect(detector, samples):
    """In background, whose channels stand in for those of the clips."""
    info = mne.create_info(detector.ch_names_, BACKGROUND_SFREQ, "eeg")
    return detector.predict(mne.io.RawArray(1e-6 * samples, info, verbose="error"))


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
    unjudged = sum(seconds for found in results for _, seconds, _ in found.flagged) / 60
    shares = (f"{100 * part / minutes:.1f}" for part in (in_alarm, unjudged))
    return [name, len(results), f"{minutes:.0f}", n_alarms, *shares]


def artefact_table(detector, recordings):
    rng, sfreq = np.random.default_rng(0), BACKGROUND_SFREQ
    some = [samples for samples in recordings if samples.shape[1] >= 120 * sfreq][1::4]
    kinds = {
        "nothing": lambda part, *_: part,
        "blinks": artefacts.blinks,
        "chewing": artefacts.chewing,
        "movement on waking": artefacts.waking,
        "a gain of 10 for those 30 s only": artefacts.gain_step,
    }
    spoilt = {
        name: [artefacts.add(kind, samples, sfreq, rng) for samples in some]
        for name, kind in kinds.items()
    }
    spoilt["a gain of 10 throughout"] = [10 * samples for samples in spoilt["nothing"]]
    rows = []
    for name, own in spoilt.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            n_alarms = sum(len(detect(detector, samples)) for samples in own)
        rows.append([name, len(own), n_alarms, sum("--gain" in str(w.message) for w in caught)])
    return table(["simulated", "recordings", "alarms", "warnings of a gain"], rows)


def ends_table(detectors):
    folders = sorted(Path(os.environ["TFEEG_DATA"], "chbmit-onoff").glob("sub-*"))
    errors, n_seizures, n_split = [], 0, 0
    for folder in folders:
        files = open_labelled_files([folder], "sz")
        results = detectors[files.groups[0]].predict(folder)
        for found, ((onset, duration, *_),) in zip(results, files.annotations, strict=True):
            end = onset + duration
            ends = [e.onset + e.duration for e in found if onset - e.duration < e.onset < end]
            errors += [last - end for last in ends[-1:]]
            n_seizures, n_split = n_seizures + 1, n_split + (len(ends) > 1)
    low, median, high = np.percentile(errors, [25, 50, 75])
    n_close = np.count_nonzero(np.abs(errors) <= 10)
    row = [
        f"{len(errors)} of {n_seizures}",
        n_split,
        f"{median:+.0f}",
        f"{low:+.0f} to {high:+.0f}",
    ]
    headings = ["seizures found", "in several events", "median error of the end, s", "quartiles, s"]
    return table([*headings, "ends within 10 s"], [[*row, n_close]])


def confidence_table(clips, detectors):
    events = [
        (event.confidence, event.onset + event.duration > clip.onset)
        for clip in clips
        for event in detectors[clip.patient].predict(clip.samples)
    ]
    confidences, is_real = np.array(events).T
    rows = []
    for low, high in (0, 0.95), (0.95, 1):
        own = (confidences > low) & (confidences <= high)
        shares = (f"{100 * values[own].mean():.0f}" for values in (confidences, is_real))
        rows.append([f"{low} to {high}", own.sum(), *shares])
    return table(["confidence", "events", "mean confidence, %", "real, %"], rows)


def cut_at_random(clips):
    rng = np.random.default_rng(0)
    return [clip.from_second(rng.uniform(0, max(clip.onset - 10, 0))) for clip in clips]


def score_table(rows):
    headings = ["balanced accuracy", "sensitivity", "specificity", "seizures found", "early alarms"]
    return table(["", *headings, "median delay, s"], rows)


def tables():
    clips = load()
    detectors, of_all = by_patient(clips), fit(clips)
    rest, headset = load_background("rest"), load_background("headset")
    rows = [
        ["the default", *scores(clips, detectors)],
        ["tested on clips cut at random", *scores(cut_at_random(clips), detectors)],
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
        quietness("healthy adults of Zyma et al. (2019), at 500 Hz", of_all.predict(files)),
        quietness("quiet rest (Mumtaz 2016)", [detect(of_all, x) for x in rest]),
        quietness("a consumer headset (Zenodo 1252141)", [detect(of_all, x) for x in headset]),
    ]
    headings = ["background", "recordings", "minutes", "alarms", "time in alarm, %", "unjudged, %"]
    return {
        "clips": score_table(rows),
        "background": table(headings, quiet),
        "artefacts": artefact_table(of_all, rest + headset),
        "ends": ends_table(detectors),
        "confidence": confidence_table(clips, detectors),
    }
