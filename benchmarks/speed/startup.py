"""The cost of the import, and of compiling."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from benchmarks.timing import best_seconds

TEXT = """
## Start-up

`import sklearn_tfeeg` takes {ours:.2f} s, **{ratio:.2f}** times `import sklearn.pipeline,
scipy.signal` (aim: 1.3). Loops are compiled on first use and kept: `tfeeg demo` takes
{cold:.0f} s the first time and {warm:.0f} s after that. In a read-only install they are kept in the
user's cache, or in `NUMBA_CACHE_DIR`; with nowhere to write, each process compiles anew.
"""


def python(program, **environment):
    started, command = time.perf_counter(), [sys.executable, "-c", program]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - started


def section(_):
    programs = ("import sklearn_tfeeg", "import sklearn.pipeline, scipy.signal")
    ours, base = best_seconds(*(partial(python, program) for program in programs), budget=15)
    with tempfile.TemporaryDirectory() as folder:
        demo = "from sklearn_tfeeg.cli import main; main(['demo'])"
        cold, warm = (python(demo, NUMBA_CACHE_DIR=folder) for _ in range(2))
    return TEXT.format(ours=ours, ratio=ours / base, cold=cold, warm=warm)
