import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import sklearn_tfeeg as tf
from benchmarks.pages import DOCS, gap, machine, note, score, table, write_page
from benchmarks.speed.processes import measure

from . import contenders, tasks

FAMILIES = ("bands", "amplitude", "waveform", "covariance")
TEXT = """
# Accuracy

`TFClassifier` with its defaults beside two peers, on the same folds. This page is written by

```sh
TFEEG_DATA=/your/data python -m benchmarks.accuracy
```

on {machine}.

**The design was developed on every set below**, and on other cuts of them, one BCI2000
recording and more simulated sets. No set was held back, so expect a smaller lead on yours.
The two simulated sets are real resting EEG with a simulated response added.

## Beside peers

Percent, with a [95% interval](evaluation.md#the-interval). Folds are
`RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)`, and for mental arithmetic
`GroupKFold(6)` over 12 subjects, where chance is 50%. MiniRocket is aeon's, with its ridge
classifier. mne-features gets {n_functions} of its feature functions, and the best of three
classifiers, picked on the test folds; its slow entropies, left out, might add a few points.
{losses}

{accuracies}

In the neonatal files, the energy of an epoch [gives its class away](datasets.md#limits) in the
sixth decimal, which a forest can find. The rescaled rows close that leak, and are the ones to
compare methods by.

Seconds to fit and predict one fold, features included, on one core. "Confidence" is the mean
probability of our predictions; calibrated ones have it near the accuracy.

{times}

## Ablation

The change in accuracy, in points, when a family of features is taken out or put in; in
brackets, the seconds that its features take for the whole set. Texture is the GLCM of
`spectrogram_texture`, and ridges are the features of `adtfd_ifia`.

{ablation}

Bands and covariance carry the result. Amplitude and waveform take a tenth of the time and matter
on single sets, the waveform only on a simulated one. Texture and ridges cost far more than all
the rest and gain half a point at best, so they are not used.

## 50,000 epochs

Simulated epochs of 256 samples, one channel, on two cores: fitting takes {seconds:.0f} s, and the
whole process peaks at {peak:.0f} MB. Above 3,000 epochs the cost grows linearly.
"""


def compare(task):
    report, seconds = contenders.ours(task)
    rocket, (low, high), rocket_seconds = contenders.minirocket(task)
    features, features_seconds, classifier = contenders.mne_features(task)
    lead = gap(report.accuracy, 100 * max(rocket, features.accuracy))
    theirs = f"{100 * rocket:.2f} ({100 * low:.1f}–{100 * high:.1f})"
    accuracies = [score(report), theirs, f"{score(features)}, {classifier}", lead]
    times = [f"{s:.2f}" for s in (seconds, rocket_seconds, features_seconds)]
    times += [f"{rocket_seconds / seconds:.1f}", f"{100 * report.scores.max(axis=1).mean():.1f}"]
    return report.accuracy, [task.title, *accuracies], [task.title, *times]


def ablate(task, accuracy):
    results = [
        contenders.without(family, task) if family != "covariance" or task.X.shape[1] > 1 else None
        for family in FAMILIES
    ]
    texture = tf.recipes.spectrogram_texture(task.sfreq, descriptor="glcm")
    for recipe in (texture, tf.recipes.adtfd_ifia(task.sfreq)):
        results.append(contenders.with_more(recipe["features"], task))
    return [
        task.title,
        *(f"{gap(r[0], 100 * accuracy)} ({r[1]:.2f})" if r else "" for r in results),
    ]


def at_scale():
    eeg = tf.datasets.make_seizure_epochs(50_000, random_state=0)
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := str(Path(folder) / "eeg.npz"), X=eeg.data, y=eeg.target)
        setup = f"eeg = dict(np.load({file!r}))"
        return measure(setup, "tf.TFClassifier(32, n_jobs=2, random_state=0).fit(**eeg)")[:2]


def main():
    accuracies, times, ablation = [], [], []
    with threadpool_limits(1):
        for task in tasks.load():
            accuracy, *rows = compare(task)
            for rows_so_far, row in zip(
                (accuracies, times, ablation), (*rows, ablate(task, accuracy)), strict=True
            ):
                rows_so_far.append(row)
                note(row)
    lost = [title for title, *_, lead in accuracies if lead.startswith("−")]
    seconds, peak = at_scale()
    methods = ["set", "`TFClassifier`", "MiniRocket", "mne-features"]
    page = TEXT.format(
        machine=machine(),
        n_functions=len(contenders.MNE_FEATURES),
        losses=f"**We lose on: {'; '.join(lost)}.**" if lost else "Most intervals overlap.",
        accuracies=table([*methods, "our lead"], accuracies),
        times=table([*methods, "MiniRocket over ours", "confidence, %"], times),
        ablation=table(
            ["set", *(f"− {name}" for name in FAMILIES), "+ texture", "+ ridges"], ablation
        ),
        seconds=seconds,
        peak=peak,
    )
    write_page(DOCS / "accuracy.md", page)


if __name__ == "__main__":
    main()
