"""What an import loads, and where compiled code is kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sklearn_tfeeg

COMPILE = """
import numpy as np, sklearn_tfeeg as tf
from sklearn_tfeeg.timefreq._stft._spectrogram_loops import centre
assert tf.timefreq.spectrogram(np.arange(99.0), n_freqs=7).any()
print(tf.__file__, sum(centre.stats.cache_hits.values()))
"""


def run(program, folder=None, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command, env = [sys.executable, "-c", program], inherited | environment
    return subprocess.check_output(command, cwd=folder, env=env, text=True).split()


def test_the_import_leaves_heavy_packages_for_later():
    loaded = set(run("import sys, sklearn_tfeeg; print(*sys.modules)"))
    assert not loaded & {"numba", "matplotlib", "mne", "skimage", "pywt", "pooch", "edfio", "click"}


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache as Linux does")
@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_install_works(tmp_path, has_home):
    package = tmp_path / "sklearn_tfeeg"
    source = Path(sklearn_tfeeg.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the way of each cache folder stops even root, as permissions would not.
    for init in package.rglob("__init__.py"):
        init.with_name("__pycache__").touch()
    home = str(tmp_path / "home" if has_home else package / "__pycache__")
    for hits in range(1 + has_home):
        place, found = run(COMPILE, tmp_path, HOME=home, XDG_CACHE_HOME=home)
        assert place.startswith(str(package)) and int(found) == hits
