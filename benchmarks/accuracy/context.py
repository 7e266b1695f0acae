"""What `relative` and `neighbors` add."""

from functools import partial

import numpy as np
from sklearn.metrics import balanced_accuracy_score

from benchmarks.pages import table

from . import ours, tasks
from .scores import _ours, signed

CASES = [
    *((name, {"relative": True}) for name in tasks.ACROSS_PEOPLE),
    (tasks.REGRESSION, {"neighbors": 3}),
]
MIXES = {"9 background to 1 seizure": 0, "1 background to 9 seizure": 1}


def score(task, options):
    return ours.evaluate(task, **options)[0]


def lopsided(task, test, common):
    """Of each test person, as many epochs as make the class `common` nine times the other."""
    rng, kept = np.random.default_rng(0), []
    for person in np.unique(task.groups[test]):
        own = test[task.groups[test] == person]
        is_common = task.y[own] == np.unique(task.y)[common]
        n_rare = max(is_common.sum() // 9, 1)
        kept += [*own[is_common][: 9 * n_rare], *rng.permutation(own[~is_common])[:n_rare]]
    return np.sort(kept)


def score_mixes(task, relative):
    """Balanced accuracy on each of `MIXES`, with one model for each fold."""
    pairs = {mix: [] for mix in MIXES}
    for train, test in task.folds:
        model = ours.model_for(task).set_params(relative=relative)
        model.fit(task.X[train], task.y[train], groups=task.groups[train])
        for mix, common in MIXES.items():
            rows = lopsided(task, test, common)
            pairs[mix].append([task.y[rows], model.predict(task.X[rows], task.groups[rows])])
    return [balanced_accuracy_score(*np.hstack(found)) for found in pairs.values()]


def section(results):
    rows = []
    for name, options in CASES:
        option = ", ".join(f"{key}={value}" for key, value in options.items())
        plain = _ours(results, name)[0]
        found = results.percent(option, name, partial(score, options=options))
        rows.append([f"`{name}`", f"`{option}`", f"{found:.1f}", signed(found - plain)])

    plain, relative = (
        results.percent(f"mixes {on}", "seizure_chbmit", partial(score_mixes, relative=on), shape=2)
        for on in (False, True)
    )
    mixes = [
        [mix, f"{a:.1f}", f"{b:.1f}"] for mix, a, b in zip(MIXES, plain, relative, strict=True)
    ]
    return {
        "context": table(["set", "with", "score", "change"], rows),
        "mixes": table(["each new patient's epochs", "plain", "`relative=True`"], mixes),
    }
