"""The sections on what the models get right. Each returns its tables by name."""

from dataclasses import replace
from functools import partial

import numpy as np

import sklearn_tfeeg as tf
from benchmarks.pages import table

from . import ours, peers
from .tasks import ACROSS_PEOPLE, ELEVEN, FURTHER, REGRESSION, SETS, across_subjects, load


def signed(points):
    return f"{points:+.1f}".replace("-0.0", "+0.0").replace("-", "−")


def _ours(results, name):
    return results.percent("ours", name, ours.score_and_confidence, shape=3)


def _versus(title, chance, score, best, peer):
    lead = signed(score - best)
    cells = f"{chance:.1f}", f"{score:.1f}", f"{best:.1f}"
    return [title, *cells, peer, f"**{lead}**" if "−" in lead else lead]


def beside_peers(results):
    rows, figures, every_peer = {}, {}, []
    for name in SETS:
        theirs = {
            peer: results.percent(peer, name, measure, side="peers")
            for peer, (measure, sets) in peers.PEERS.items()
            if name in sets
        }
        best = max(theirs, key=lambda peer: np.nan_to_num(theirs[peer], nan=-np.inf))
        chance = 100 * np.mean([ours.chance(task) for task in load(name)])
        figures[name] = chance, _ours(results, name)[0], theirs[best]
        rows[name] = _versus(f"`{name}`", *figures[name], best)
        cells = [f"{theirs[peer]:.1f}" if peer in theirs else "" for peer in peers.PEERS]
        every_peer.append([f"`{name}`", *cells])
    means = [
        _versus(title, *np.mean([figures[name] for name in sets], axis=0), "")
        for title, sets in (
            ("mean", ELEVEN),
            ("mean across people, with mental arithmetic", (*ACROSS_PEOPLE, "mental_arithmetic")),
        )
    ]
    headings = ["set", "chance", "ours", "best peer", "which is", "our lead"]
    return {
        "scores": table(headings, [*(rows[name] for name in ELEVEN), *means]),
        "further": table(headings, [rows[name] for name in (*FURTHER, REGRESSION)]),
        "peers": table(["set", *peers.PEERS], every_peer),
    }


def confidence(results):
    found = {f"`{name}`": _ours(results, name)[1:] for name in (*ELEVEN, *FURTHER)}
    found["mean"] = np.mean(list(found.values()), axis=0)
    rows = [[name, f"{c:.1f}", f"{a:.1f}", signed(c - a)] for name, (c, a) in found.items()]
    return {"confidence": table(["set", "confidence", "balanced accuracy", "difference"], rows)}


def permuted(results):
    # In the clinical sets a subject has one label; the other sets left out have too few subjects.
    within = [name for name in (*ELEVEN, "mental_arithmetic") if "clinic" not in name]
    between = ["clinic_alcohol", "clinic_depression", "seizure_chbmit", "mental_arithmetic"]
    rows = []
    for how, measure, sets in (
        ("within subjects", ours.permuted_within_subjects, within),
        ("by subject", ours.permuted_by_subject, between),
    ):
        for name in sets:
            score, chance = results.percent(f"permuted {how}", name, measure, shape=2)
            rows.append([f"`{name}`", how, f"{score:.1f}", f"{chance:.1f}"])
    return {"permuted": table(["set", "labels permuted", "score", "chance"], rows)}


def ablation(results):
    experts = list(ours.EXPERTS)
    found = {
        f"`{name}`": results.percent("ablation", name, ours.ablation, shape=(2, len(experts)))
        for name in ELEVEN
    }
    found["mean"] = np.mean(list(found.values()), axis=0)
    rows = [
        [name, *(f"{signed(change)} ({weight:.0f})" for change, weight in values.T)]
        for name, values in found.items()
    ]
    return {"ablation": table(["set", *(f"− {name}" for name in experts)], rows)}


def _without_and_with_aligner(name, side):
    task = across_subjects(name)
    X = peers.filtered(task, *((1, 40) if side == "ours" else (8, 30)))
    for signals in (X, tf.preprocessing.euclidean_align(X, groups=task.subjects)):
        if side == "ours":
            yield ours.score(replace(task, X=signals))
        else:
            yield peers.tangent_space(task, signals)


def aligner(results):
    rows = []
    for name in ("motor_graz", "motor_openbci"):
        for side, title in (("ours", "`TFClassifier`"), ("peers", "tangent space")):
            measure = partial(list, _without_and_with_aligner(name, side))
            plain, aligned = 100 * results.get(f"aligner {side}", name, measure, side=side, shape=2)
            cells = f"{plain:.1f}", f"{aligned:.1f}", signed(aligned - plain)
            rows.append([f"`{name}`", title, *cells])
    return {"aligner": table(["set", "model", "not aligned", "aligned", "change"], rows)}


def _on_channels(task, rows, band):
    """The score on the electrodes of some rows of the 10-10 system, within a band."""
    is_kept = [not rows or name[:-1].upper() in rows for name in task.ch_names]
    X = task.X if band is None else peers.filtered(task, *band)
    return ours.score(replace(task, X=X[:, is_kept]))


def eyes(results):
    rows = []
    for channels, kept in (("all 64", ()), ("the 21 of FC, C and CP", ("FC", "C", "CP"))):
        cells = []
        for band in (None, (8, 30)):
            measure = partial(_on_channels, rows=kept, band=band)
            cells.append(
                f"{results.percent(f'eyes {channels} {band}', 'motor_physionet', measure):.1f}"
            )
        rows.append([channels, *cells])
    return {"eyes": table(["channels", "unfiltered", "8–30 Hz"], rows)}
