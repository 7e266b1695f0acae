"""The cost of the import, and of compiling."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

from benchmarks.pages import table
from benchmarks.timing import best_seconds, seconds_of

IMPORTS = ("import sklearn_tfeeg", "import sklearn.pipeline, scipy.signal")
DEMO = "from sklearn_tfeeg.cli import main; main(['demo'])"
MODELS = ("TFClassifier", "mspca_hht", "adtfd_ifia")
FIRST_USES = f"""
import time, numpy as np, sklearn_tfeeg as tf
X, y = np.random.default_rng(0).normal(size=(20, 3, 256)), np.arange(20) % 2
for name in {MODELS}:
    make = getattr(tf, name, None) or getattr(tf.recipes, name)
    started = time.process_time()
    make(128).fit(X, y).predict(X)
    print(time.process_time() - started)
"""


def python(program, **environment):
    environment = os.environ | environment | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", program]
    return subprocess.run(command, check=True, capture_output=True, env=environment)


def first_uses():
    """Each model's seconds from an empty compile cache."""
    with tempfile.TemporaryDirectory() as cache:
        output = python(FIRST_USES, NUMBA_CACHE_DIR=cache).stdout
    return [float(line) for line in output.split()]


def first_use_table():
    seconds = np.min([first_uses() for _ in range(3)], axis=0)
    rows = [[f"`{name}`", f"{s:.1f}"] for name, s in zip(MODELS, seconds, strict=True)]
    return table(["first use of", "seconds"], rows)


def tables(_):
    times = best_seconds(*(partial(python, program) for program in IMPORTS), budget=10)
    rows = [[f"`{program}`", f"{s:.2f}"] for program, s in zip(IMPORTS, times, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        for when in ("the first time", "after that"):
            seconds = seconds_of(partial(python, DEMO, NUMBA_CACHE_DIR=folder))
            rows.append([f"`tfeeg demo`, {when}", f"{seconds:.0f}"])
    return {"startup": table(["command", "seconds"], rows), "first_use": first_use_table()}
