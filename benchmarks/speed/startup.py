"""The cost of the import, and of compiling."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.pages import table
from benchmarks.timing import best_seconds, seconds_of

IMPORTS = ("import sklearn_tfeeg", "import sklearn.pipeline, scipy.signal")
DEMO = "from sklearn_tfeeg.cli import main; main(['demo'])"
MODELS = ("recipes.adtfd_ifia", "recipes.mspca_hht", "TFClassifier")
FIRST_USE = """
import time, numpy as np, sklearn_tfeeg as tf
X, y = np.random.default_rng(0).normal(size=(20, 3, 256)), np.arange(20) % 2
started = time.process_time()
tf.{model}(128).fit(X, y).predict(X)
print(time.process_time() - started)
"""


def python(program, folder=None, **environment):
    environment = os.environ | environment | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", program]
    return subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment)


def first_use(model, folder=None):
    """Seconds to fit and predict with an empty compile cache, for the package in `folder`."""
    with tempfile.TemporaryDirectory() as cache:
        return float(python(FIRST_USE.format(model=model), folder, NUMBA_CACHE_DIR=cache).stdout)


def first_uses():
    """Beside the release that is unpacked in the folder ``TFEEG_EARLIER``, if that is set."""
    earlier, rows = os.environ.get("TFEEG_EARLIER"), []
    for model in MODELS:
        folders = [None, earlier] if earlier else [None]
        rounds = [[first_use(model, folder) for folder in folders] for _ in range(2)]
        ours, *others = (min(times) for times in zip(*rounds, strict=True))
        beside = [f"{others[0]:.1f}", f"**{others[0] / ours:.1f}**"] if earlier else ["", ""]
        rows.append([f"`{model.removeprefix('recipes.')}`", f"{ours:.1f}", *beside])
    return table(["first use of", "seconds", "0.2.0, seconds", "ratio"], rows)


def tables(_):
    times = best_seconds(*(partial(python, program) for program in IMPORTS), budget=10)
    rows = [[f"`{program}`", f"{s:.2f}"] for program, s in zip(IMPORTS, times, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        for when in ("the first time", "after that"):
            seconds = seconds_of(partial(python, DEMO, NUMBA_CACHE_DIR=folder))
            rows.append([f"`tfeeg demo`, {when}", f"{seconds:.0f}"])
    return {"startup": table(["command", "seconds"], rows), "first_use": first_uses()}
