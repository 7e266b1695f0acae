import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.detection._recordings import LabelledRecording, as_continuous
from sklearn_tfeeg.detection._threshold import alarm_spans, try_rule
from sklearn_tfeeg.detection._training import train
from tests.io.files import write_edf, write_text

RATE, NAMES = 32, ["T3", "T4", "Cz"]


def recording(seed, events=((60, 25),), seconds=130, gain=20):
    """Simulated: noise, and a 5 Hz rhythm in one channel during each event."""
    samples = np.random.default_rng(seed).normal(size=(3, seconds * RATE))
    times = np.arange(seconds * RATE) / RATE
    for onset, duration in events:
        samples[seed % 3] += (
            3 * np.sin(2 * np.pi * 5 * times) * (abs(times - onset - duration / 2) < duration / 2)
        )
    return gain * samples


TRAIN = [recording(seed, [(30 + 12 * seed, 25)], gain=10 * (1 + seed)) for seed in range(4)]
EVENTS = [[(30 + 12 * seed, 25, "sz_foc_ia"), (5, 5, "chewing")] for seed in range(4)]
TWO = ((40, 20), (150, 30))
NEW = recording(7, TWO, 240)


@pytest.fixture(scope="module")
def detector():
    return tf.EventDetector(sfreq=RATE, ch_names=NAMES, label="sz").fit(TRAIN, EVENTS)


def assert_finds(found, events):
    spans = [(onset, onset + duration) for onset, duration, *_ in found]
    assert_allclose(spans, [(onset, onset + duration) for onset, duration in events], atol=6)


def test_events_are_found_and_background_stays_quiet(detector):
    found = detector.predict(NEW)
    assert_finds(found, TWO)
    assert (found.label, found.recording_duration, found.flagged) == ("sz", 240, [])
    assert all(detector.threshold_ / 2 < event.confidence <= 1 for event in found)
    assert (
        detector.predict([recording(8, (), 600), recording(9, (), gain=60)[:, :2000]])[0].events
        == []
    )
    assert detector.held_out_["sensitivity"] == 1
    assert pickle.loads(pickle.dumps(detector)).predict(NEW).events == found.events


@pytest.mark.parametrize("size", [7, 32, 1000])
def test_a_stream_gives_the_same_events_within_the_stated_delay(detector, size):
    stream, found, first_seen = detector.stream(), [], {}
    for start in range(0, NEW.shape[1], size):
        for event in stream.feed(NEW[:, start : start + size]):
            assert start / RATE <= event.onset + event.duration + detector.delay_ + detector.merge
            found.append(event)
        if stream.ongoing:
            first_seen.setdefault(stream.ongoing.onset, start / RATE)
    assert_allclose(found + stream.close(), detector.predict(NEW).events)
    assert len(first_seen) == 2
    assert all(seen <= onset + detector.delay_ for onset, seen in first_seen.items())
    with pytest.raises(ValueError, match="closed"):
        stream.feed(NEW)


@pytest.mark.parametrize(
    "reason, spoil",
    [
        ("flat", lambda x: 0 * x + 7),
        ("flat", lambda x: 1e-4 * x),
        ("clipped", lambda x: np.clip(50 * x, -900, 900)),
        ("missing", lambda x: x * np.nan),
        ("missing", lambda x: x * np.inf),
    ],
)
def test_a_spoilt_stretch_is_flagged_and_raises_no_alarm(detector, reason, spoil):
    X = NEW.copy()
    X[:, 80 * RATE : 130 * RATE] = spoil(X[:, 80 * RATE : 130 * RATE])
    found = detector.predict(X)
    assert_finds(found, TWO)
    assert_finds(found.flagged, [(80, 50)])
    assert found.flagged[0][2] == reason
    assert np.isnan(found.probabilities[(found.times > 82) & (found.times < 128)]).all()


def test_one_dead_channel_does_not_blind_it_and_all_dead_is_said(detector):
    with pytest.warns(UserWarning, match="T3 is often flat"):
        assert_finds(detector.predict(NEW * [[0], [1], [1]]), TWO)
    for X, cause in ((0 * NEW, "throughout"), (NEW[:, :50], "too short")):
        with pytest.warns(UserWarning, match=cause):
            assert not detector.predict(X)
    with pytest.warns(UserWarning) as caught:
        detector.predict(NEW * 1e-6)
    assert "multiply them by 1e6" in str(caught[0].message)


def test_time_goes_on_across_a_gap(detector):
    stream = detector.stream()
    found = stream.feed(NEW[:, : 100 * RATE]) + stream.skip(1e6) + stream.feed(NEW[:, 100 * RATE :])
    assert_finds(found + stream.close(), [TWO[0], (1e6 + 150, 30)])


def test_a_file_or_raw_is_fitted_to_the_model(detector, tmp_path):
    mne = pytest.importorskip("mne")
    fast = tf.preprocessing.resample(NEW[[2, 0, 1, 0]], sfreq=RATE, new_sfreq=100)
    names = ["EEG Cz-Ref", "T7", "t8", "O1"]
    raw = mne.io.RawArray(fast * 1e-6, mne.create_info(names, 100, "eeg"), 5000, verbose="error")
    assert_finds(detector.predict(write_edf(tmp_path / "a.edf", fast, names=names, unit="mV")), TWO)
    raw.set_annotations(detector.predict(raw).to_annotations())
    assert_finds(zip(raw.annotations.onset - 50, raw.annotations.duration, strict=True), TWO)
    assert_finds(tf.EventDetector().fit(raw).predict(raw), TWO)
    with pytest.raises(ValueError, match="T4"):
        detector.predict(raw.drop_channels("t8"))


def test_a_folder_brings_its_own_events(tmp_path):
    for number, (samples, ((onset, duration, _), _)) in enumerate(zip(TRAIN, EVENTS, strict=True)):
        write_edf(tmp_path / f"sub-{number}_eeg.edf", samples, RATE, names=NAMES)
        write_text(
            tmp_path / f"sub-{number}_events.tsv",
            f"onset\tduration\teventType\n{onset}\t{duration}\tsz\n",
        )
    detector = tf.EventDetector().fit(tmp_path)
    assert (detector.label_, detector.unit_, detector.ch_names_) == ("sz", "uV", NAMES)
    assert_finds(detector.predict(NEW), TWO)


@pytest.mark.parametrize(
    "estimator",
    [
        tf.recipes.fourier_tree(RATE),
        tf.recipes.entropy_rbf(RATE),
        tf.TFClassifier(RATE, features="bands"),
        make_pipeline(tf.BandTangentSpace(RATE), LogisticRegression(class_weight="balanced")),
    ],
)
def test_any_classifier_serves(estimator):
    recordings = [recording(3 * seed + 1) for seed in range(3)]
    detector = tf.EventDetector(estimator).fit(recordings, [[(60, 25)]] * 3)
    assert_finds(detector.predict(NEW), TWO)


@pytest.mark.parametrize(
    "options, events, message",
    [
        ({}, EVENTS, "several kinds: chewing, sz_foc_ia. Set label"),
        ({"label": "spike"}, EVENTS, "no event 'spike'.*chewing"),
        ({"label": "sz"}, EVENTS[:3], "4 recording.*3 list"),
        ({}, None, "Arrays need events"),
        ({}, [[(3, -1)]] * 4, "events must be"),
        ({"sfreq": None, "label": "sz"}, EVENTS, "Set sfreq"),
        ({"step": 5}, EVENTS, "step must be"),
        ({"threshold": 0.5, "sensitivity": 0.9}, EVENTS, "sensitivity must be None"),
        (
            {"estimator": tf.TFRegressor(RATE), "label": "sz"},
            EVENTS,
            "estimator must be a classifier",
        ),
        ({"estimator": tf.TFClassifier(64), "label": "sz"}, EVENTS, "sfreq=64.*32 Hz"),
    ],
)
def test_mistakes_are_named(options, events, message):
    with pytest.raises(ValueError, match=message):
        clone(tf.EventDetector(sfreq=RATE).set_params(**options)).fit(TRAIN, events)


@pytest.mark.parametrize("sfreq, step", [(RATE, 1), (100, 1), (173.61, 0.7)])
def test_any_chunking_with_gaps_and_faults_gives_the_same_events(rng, sfreq, step):
    options = {"sfreq": RATE, "label": "sz", "step": step}
    detector = tf.EventDetector(**options).fit(TRAIN, EVENTS)
    X = tf.preprocessing.resample(NEW, sfreq=RATE, new_sfreq=sfreq)
    X[0, round(20 * sfreq) : round(50 * sfreq)] = 0
    X[:, round(100 * sfreq) : round(104 * sfreq)] = np.nan
    parts = np.split(X, [round(120 * sfreq)], axis=1)

    def events_with(n_cuts):
        stream, found = detector.stream(sfreq=sfreq), []
        for part in parts:
            for chunk in np.split(part, np.sort(rng.integers(part.shape[1], size=n_cuts)), axis=1):
                found += stream.feed(chunk)
            found += stream.skip(7.3)
        return found + stream.close()

    whole = events_with(0)
    assert_finds(whole, [TWO[0], (157.3, 30)])
    for n_cuts in (3, 300):
        assert_allclose(events_with(n_cuts), whole, rtol=1e-6)


def test_training_judges_a_recording_with_gaps_as_predict_does(detector):
    stretches = np.array([[0, 0, 55], [70, 55, 45], [115, 100, 70]]) * RATE  # the last two touch
    gapped = replace(as_continuous(NEW, None, RATE), stretches=stretches)
    rule, features = detector._alarm_rule(detector.threshold_), detector.features_
    labelled = [LabelledRecording(gapped, [(40, 55), (165, 185)], 0)]
    _, [held_out] = train(
        FrozenEstimator(detector.classifier_), features, labelled, lambda _: None, with_veto=False
    )
    found = detector.stream()._run(gapped, lambda _: None)
    assert_finds(found, [(40, 15), (70, 5), (165, 20)])  # the gap parts the first event
    assert found.flagged == [(55, 15, "missing")]
    assert_allclose(np.hstack([t.probabilities for t in held_out.traces]), found.probabilities)
    spans = [span for trace in held_out.traces for span in alarm_spans(trace, rule)]
    assert_allclose(spans, [(onset, onset + duration) for onset, duration, _ in found])


def test_held_out_scores_are_those_of_score_events(detector):
    """With a classifier that cannot be refitted, held out is the same as predicted."""
    truths = [[(30, 25), (120, 5)], [(100, 20)], [(54, 25)], [(2, 5)]]
    recordings = [as_continuous(X, None, RATE) for X in TRAIN]
    labelled = [
        LabelledRecording(one, [(t, t + n) for t, n in own], group)
        for group, (one, own) in enumerate(zip(recordings, truths, strict=True))
    ]
    frozen = FrozenEstimator(detector.classifier_)
    _, held_out = train(frozen, detector.features_, labelled, lambda _: None, with_veto=False)
    own = try_rule(held_out, detector._alarm_rule(detector.threshold_), "szcore").scores
    pooled = tf.evaluation.score_events(truths, detector.predict(TRAIN)).pooled["event"]
    assert 0 < own["sensitivity"] < 1
    for name in ("sensitivity", "f1", "false_alarms_per_day"):
        assert own[name] == pooled[name]


@pytest.mark.filterwarnings("ignore:.*hours of background")
@pytest.mark.parametrize("budget", [200, 1e6])
def test_a_generous_budget_does_not_keep_it_in_alarm(budget):
    recordings = [recording(seed, [(200, 30)], 400) for seed in range(3)]
    detector = tf.EventDetector(sfreq=RATE, false_alarms_per_day=budget)
    detector.fit(recordings, [[(200, 30)]] * 3)
    assert sum(event.duration for event in detector.predict(recording(9, (), 600))) < 30
    assert_finds(detector.predict(NEW), TWO)


def test_the_given_estimator_is_left_as_it_was():
    recipe = tf.recipes.tf_classifier(RATE)
    before = repr(recipe.get_params())
    tf.EventDetector(recipe, label="sz").fit(TRAIN, EVENTS)
    assert repr(recipe.get_params()) == before


def test_real_seizures_of_unseen_patients(real_data):
    folders = sorted(real_data("chbmit-clips").glob("sub-*"))
    detector = tf.EventDetector(label="sz").fit(folders[1:8])
    for found in detector.predict(folders[0]):
        assert 60 < found[0].onset < found.recording_duration - 5


def test_the_label_decides_how_held_out_events_are_counted():
    """Alarms that never end find every seizure, but match no other event."""
    found = {}
    for label in ("sz", "arousal"):
        events = [[(30 + 12 * seed, 20, label)] for seed in range(4)]
        fitted = tf.EventDetector(sfreq=RATE, threshold=0).fit(TRAIN, events)
        found[label] = fitted.held_out_["sensitivity"]
    assert found == {"sz": 1, "arousal": 0}
