import json
import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.base import BaseEstimator
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from sklearn_tfeeg.evaluation import evaluate_detector, score_events
from tests.io.files import write_edf, write_text

HOUR = 3600


def score(true, alarms, **options):
    return score_events(true, alarms, **{"recording_duration": HOUR} | options)


def counts(scores):
    return tuple(scores[name] for name in ("found", "missed", "false_alarms"))


def table(file, *rows, seconds=HOUR):
    lines = [f"{at}\t{length}\t{kind}\t{seconds or 'n/a'}\n" for at, length, kind in rows]
    return write_text(file, "onset\tduration\teventType\trecordingDuration\n" + "".join(lines))


def test_a_case_worked_by_hand():
    scores = score([(100, 40), (2000, 60)], [(108, 40), (900, 10), (3000, 2)])
    assert scores.event == pytest.approx(
        {"found": 1, "missed": 1, "false_alarms": 2, "sensitivity": 1 / 2, "precision": 1 / 3}
        | {"f1": 2 / 5, "false_alarms_per_day": 48, "delay": 8}
    )
    assert counts(scores.sample) == (32, 68, 20)
    assert scores.sample["specificity"] == pytest.approx(3480 / 3500)
    assert scores.sample["balanced_accuracy"] == pytest.approx((0.32 + 3480 / 3500) / 2)


@pytest.mark.parametrize(
    ("true", "alarms", "expected", "delay", "early"),
    [
        ([(500, 20)], [(460, 10)], (0, 1, 1), math.nan, 1),
        ([(500, 20)], [(460, 11)], (1, 0, 0), -30, 1),
        ([(500, 20)], [(490, 11)], (1, 0, 0), -10, 0),
        ([(500, 20)], [(579, 5)], (1, 0, 0), 79, 0),
        ([(500, 20)], [(580, 5)], (0, 1, 1), math.nan, 0),
        ([(500, 20)], [(440, 5), (504, 5)], (1, 0, 0), 4, 1),
        ([(500, 20), (609, 5)], [], (0, 1, 0), math.nan, 0),
        ([(500, 20), (610, 5)], [], (0, 2, 0), math.nan, 0),
        ([(500, 700)], [(505, 695)], (3, 0, 0), 5, 0),
        ([(500, 250), (510, 5)], [(740, 5)], (1, 0, 0), 240, 0),  # nested
        ([(2000, 9), (500, 9)], [(2001, 5), (503, 5)], (2, 0, 0), 2, 0),  # unsorted
        ([(500.9, 20)], [(459.5, 11)], (0, 1, 1), math.nan, 1),  # rounded down, it ends at 470
        ([(212.2, 300)], [(212.2, 300)], (1, 0, 0), 0, 0),
    ],
)
def test_the_rules_at_their_edges(true, alarms, expected, delay, early):
    scores = score(true, alarms)
    assert (counts(scores.event), scores.n_early) == (expected, early)
    assert scores.event["delay"] == pytest.approx(delay, nan_ok=True)


def floored_mask(events, seconds):
    """As SzCORE's evaluation reads a table."""
    mask = np.zeros(int(seconds), bool)
    for onset, duration in events:
        mask[int(onset) : int(onset + duration)] = True
    return mask


@pytest.mark.filterwarnings("ignore:.*(within one second|cut short)")
@pytest.mark.parametrize("longest", [2, 60, 700])
def test_any_events_score_as_their_floored_masks_do_in_timescoring(rng, longest):
    for _ in range(100):
        seconds = rng.uniform(600, HOUR)
        sides = [rng.uniform(0, [seconds, longest], (rng.integers(9), 2)).round(2) for _ in "ab"]
        if not len(sides[0]):
            continue
        scores = score(*sides, recording_duration=seconds)
        masks = [Annotation(floored_mask(events, seconds), 1) for events in sides]
        for kind, scoring in (("event", EventScoring), ("sample", SampleScoring)):
            own, peer = getattr(scores, kind), scoring(*masks)
            assert counts(own) == (peer.tp, peer.refTrue - peer.tp, peer.fp)
            rates = [own[name] for name in ("sensitivity", "precision", "f1")]
            expected = [peer.sensitivity, peer.precision, peer.f1]
            assert rates == pytest.approx(expected, nan_ok=True)
            assert own["false_alarms_per_day"] == pytest.approx(peer.fpRate)


def test_events_that_rounding_removes_are_mentioned():
    with pytest.warns(UserWarning, match=r"2 event\(s\) start and end within one second"):
        scores = score([(500, 0), (900, 9)], [(502.1, 0.5)])
    assert counts(scores.event) == (0, 1, 0)


def test_namesakes_are_matched_by_their_folders(tmp_path):
    for patient, onset in (("north", 100), ("south", 900), ("west", 2000)):
        table(tmp_path / f"true/{patient}/night_events.tsv", (onset, 9, "sz"))
        if patient != "north":
            table(tmp_path / f"found/ward/{patient}/night_events.tsv", (onset, 9, "sz"))
    with pytest.warns(UserWarning, match="count as missed: night in north"):
        assert counts(score_events(tmp_path / "true", tmp_path / "found").event) == (2, 1, 0)
    table(tmp_path / "flat/night_events.tsv", (100, 9, "sz"))
    with pytest.raises(ValueError, match="same sub-folders"):
        score_events(tmp_path / "true", tmp_path / "flat")


def test_events_are_cut_to_the_recording():
    with pytest.warns(UserWarning, match=r"1 found event\(s\) outside it are left out and 2 cut"):
        scores = score([(0, 10)], [(-20, 25), (3590, 50), (4000, 5)])
    assert (counts(scores.event), counts(scores.sample)) == ((1, 0, 1), (5, 5, 10))


def test_recordings_are_pooled_and_subjects_averaged():
    one = [(100, 10)]
    scores = score([one, one, one, one, []], [one, [], [], one, one], groups=list("aaabc"))
    assert counts(scores.event) == (2, 2, 1)
    assert scores.event["sensitivity"] == pytest.approx((1 / 3 + 1) / 2)
    assert scores.event["false_alarms_per_day"] == pytest.approx(24 / 3)
    assert scores.pooled["event"]["sensitivity"] == 0.5
    written = json.loads(json.dumps(scores.to_dict(), allow_nan=False))
    assert written["subjects"]["c"]["event"]["sensitivity"] is None


def test_little_background_is_noted():
    assert "mean nothing" in score([(70, 50)], [], recording_duration=120).notes[0]
    assert not score([(70, 50)], [], recording_duration=2 * HOUR).notes


@pytest.mark.parametrize(
    ("true", "options", "message"),
    [
        ([(5, -1)], {}, "duration of 0 or more"),
        ([(math.nan, 1)], {}, "finite onset"),
        ([5, 1], {}, "reference must be"),
        (None, {}, "reference must be"),
        ([[(5, 1)], []], {}, "reference has 2 recording"),
        ([(5, 1)], {"recording_duration": None}, "length of recording 1 is unknown"),
        ([(5, 1)], {"recording_duration": 0}, "positive"),
        ([(5, 1)], {"groups": ["a", "b"]}, "groups has 2"),
        ([(5, 1, "spike")], {}, "The types are spike"),
    ],
)
def test_bad_input(true, options, message):
    with pytest.raises(ValueError, match=message):
        score(true, [], **options)


def test_a_tree_against_a_flat_folder(tmp_path):
    true, found = tmp_path / "true", tmp_path / "found"
    table(true / "sub-a/eeg/sub-a_run-1_events.tsv", (9, 9, "sz_foc_ia"), (900, 9, "impd"))
    table(true / "sub-a/eeg/sub-a_run-2_events.tsv", (0, HOUR, "bckg"))
    table(true / "sub-b/eeg/sub-b_run-1_events.tsv", (9, 9, "Seizure"))
    table(found / "sub-a_run-1_events.tsv", (9, 9, "sz"), (900, 9, "sz"))
    table(found / "sub-a_run-2_events.tsv", (0, HOUR, "bckg"))
    table(found / "other_events.tsv", (9, 9, "sz"))
    with (
        pytest.warns(UserWarning, match="count as missed: sub-b_run-1"),
        pytest.warns(UserWarning, match="not scored: other"),
    ):
        scores = score_events(true, found)
    each = {name: counts(own["event"]) for name, own in scores.subjects.items()}
    assert each == {"sub-a": (1, 0, 1), "sub-b": (0, 1, 0)}


def test_the_length_comes_from_the_other_table_or_the_recording(tmp_path, rng):
    bare = table(tmp_path / "a_events.tsv", (9, 9, "sz"), seconds=None)
    assert score_events(bare, table(tmp_path / "b.tsv", (9, 9, "sz"))).hours == 1
    with pytest.raises(ValueError, match="recordingDuration"):
        score_events(bare, bare)
    write_edf(tmp_path / "a_eeg.edf", rng.normal(0, 50, (1, 3600)))
    assert score_events(bare, bare).hours == pytest.approx(0.01)


def test_a_label_that_one_side_lacks_is_noticed():
    with pytest.warns(UserWarning, match="The reference has no event 'sz'.*spike"):
        score([(5, 1, "spike")], [(5, 1)])
    with pytest.warns(UserWarning, match="No found event is 'sz'.*spike"):
        score([(5, 1)], [(5, 1, "spike")])


def test_real_tables(real_data, tmp_path):
    folder = real_data("seizure-labels")
    found = table(tmp_path / "chb01_03_events.tsv", (3000, 30, "sz"))
    for name in ("chb01-summary.txt", "chb01_03.edf.seizures"):
        scores = score_events(folder / name, found)
        assert (counts(scores.sample), scores.event["delay"]) == ((30, 10, 0), 4)
    seize_it = folder / "sub-001_ses-01_task-szMonitoring_run-05_events.tsv"
    assert counts(score_events(seize_it, seize_it).sample) == (81, 0, 0)


@pytest.mark.parametrize("label", ["spindle", None])
def test_alarms_between_short_events_find_none(label):
    named = [label] if label else []
    true = [(onset, 1, *named) for onset in range(10, 3590, 20)]
    alarms = [(onset, 1, *named) for onset in range(20, 3590, 80)]
    scores = score(true, alarms, label=label or "sz")
    assert (scores.rule, counts(scores.event)) == ("overlap", (0, 179, 45))
    assert score(true, alarms, label=label or "sz", rule="szcore").event["f1"] == 1


@pytest.mark.parametrize(
    ("label", "rule"),
    [(name, "szcore") for name in ("sz_foc_ia", "Seizure", "fnsz", "ictal", "absence seizure")]
    + [(name, "overlap") for name in ("blink", "interictal", "non-seizure")],
)
def test_the_label_chooses_the_rule(label, rule):
    assert score([(9, 20, label)], [(9, 20)], label=label).to_dict()["rule"] == rule


def test_overlap_matches_as_many_pairs_as_an_assignment_does(rng):
    for _ in range(50):
        true, alarms = (rng.integers([0, 1], [100, 20], (rng.integers(1, 12), 2)) for _ in "ab")
        ticks = [[set(range(a, a + n)) for a, n in side] for side in (true, alarms)]
        fits = np.array([[5 * len(a & b) >= len(a | b) for b in ticks[1]] for a in ticks[0]])
        n = fits[linear_sum_assignment(fits, maximize=True)].sum()
        scores = score(true / 10, alarms / 10, rule="overlap")
        assert counts(scores.event) == (n, len(true) - n, len(alarms) - n)
        a, b = (set().union(*side) for side in ticks)
        expected = np.array([len(a & b), len(a - b), len(b - a)]) / 10
        assert counts(scores.sample) == pytest.approx(expected, abs=1e-9)


class Telltale(BaseEstimator):
    """Its alarm's onset tells which recordings it was fitted to."""

    label = None

    def fit(self, recordings, events, groups):
        self.seen_ = sum(2**number for number in recordings)
        return self

    def predict(self, recordings):
        return [Alarms([(self.seen_, 1)])]


class Alarms(list):
    recording_duration = HOUR


def test_subjects_are_sorted_and_dealt_in_turn():
    events = [[(0, 5, "spike")]] * 5
    scores = evaluate_detector(
        Telltale(), [0, 1, 2, 3, 4], events, list("cabad"), cv=2, rule="szcore"
    )
    assert [own[0][0] for own in scores.detections] == [0b10100] * 2 + [0b01011, 0b10100, 0b01011]
    assert counts(scores.event) == (5, 0, 0) and list(scores.subjects) == list("abcd")
    with pytest.raises(ValueError, match="two or more subjects"):
        evaluate_detector(Telltale(), [0, 1], events[:2], ["a", "a"])


@pytest.mark.parametrize(
    ("label", "rule"),
    [("nonconvulsive_seizure", "szcore"), ("pre-ictal", "overlap"), ("eeg_no_seizure", "overlap")],
)
def test_a_prefix_negates_only_the_word_that_it_stands_before(label, rule):
    events = [(100, 40, label)]
    assert score_events(events, events, label=label, recording_duration=8000).rule == rule
