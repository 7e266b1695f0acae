"""``tfeeg detect`` on a simulated day of 18 channels at 256 Hz."""

import tempfile
from pathlib import Path

import edfio
import numpy as np

import sklearn_tfeeg as tf
from benchmarks.pages import machine, table
from benchmarks.speed.processes import measure

SFREQ, N_CHANNELS = 256, 18
NAMES = [f"EEG {index}" for index in range(N_CHANNELS)]


def ten_minutes(seed):
    """Noise that falls with frequency, and a 4 Hz rhythm in three channels for one minute."""
    noise = np.random.default_rng(seed).normal(size=(N_CHANNELS, 600 * SFREQ))
    samples = 20 * noise + 80 * tf.preprocessing.bandpass(noise, sfreq=SFREQ, low=0.5, high=8)
    rhythm = 40 * np.sin(2 * np.pi * 4 * np.arange(60 * SFREQ) / SFREQ)
    samples[seed : seed + 3, 300 * SFREQ : 360 * SFREQ] += rhythm
    return samples


def write(file, hours):
    """Ten minutes over and over, so that the day never has to be in memory."""
    options = {"physical_dimension": "uV", "physical_range": (-500, 500)}
    rows = zip(ten_minutes(14), NAMES, strict=True)
    content = edfio.Edf(
        [edfio.EdfSignal(x, SFREQ, label=name, **options) for x, name in rows]
    ).to_bytes()
    n_header = 256 * (N_CHANNELS + 1)
    with file.open("wb") as stream:
        stream.write(content[:236] + f"{hours * 3600:<8}".encode() + content[244:n_header])
        for _ in range(6 * hours):
            stream.write(content[n_header:])


def tables():
    detector = tf.EventDetector(sfreq=SFREQ, ch_names=NAMES, label="sz")
    detector.fit([ten_minutes(seed) for seed in range(12)], [[(300, 60)]] * 12)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        tf.io.save_model(detector, model := Path(folder, "model.tfeeg"))
        for hours in (1, 24):
            write(file := Path(folder, f"{hours}.edf"), hours)
            words = ["detect", str(model), str(file), "-o", str(Path(folder, "found"))]
            setup = "from threadpoolctl import threadpool_limits; threadpool_limits(1)"
            work = f"from sklearn_tfeeg.cli import main; main({words!r}, standalone_mode=False)"
            seconds, peak, _ = measure(setup, work, cpu=True)
            n_found = len(Path(folder, "found", f"{hours}_events.tsv").read_text().splitlines()) - 1
            rows.append([hours, f"{seconds:.0f}", f"{peak:.0f}", f"{n_found} for {6 * hours}"])
    headings = ["hours", "seconds", "peak memory, MB", "events found"]
    return {"speed": f"{table(headings, rows)}\n\nMeasured on {machine()}."}
