"""Peers that run in virtual environments of their own.

tftb and fCWT need NumPy below 2, aeon holds Numba back, and braindecode brings PyTorch. Each is
installed on first use, into benchmarks/.envs or the folder that TFEEG_PEER_ENVS names.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np

from benchmarks.pages import note

ROOT = Path(__file__).parents[2]
REQUIREMENTS = {
    "tftb": "tftb==0.2.0",
    "fcwt": "fcwt==0.1.18 numpy<2 matplotlib",  # it imports the last without declaring it
    "aeon": "aeon==1.6.0",
    "braindecode": "braindecode==0.8.1 torch==2.13.0",  # the newest also needs torchaudio
}


def interpreter(peer):
    folder = Path(os.environ.get("TFEEG_PEER_ENVS", ROOT / "benchmarks" / ".envs")) / peer
    python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (folder / "installed").exists():
        note(f"Installing {REQUIREMENTS[peer]} into {folder}")
        venv.create(folder, with_pip=True)
        packages = REQUIREMENTS[peer].split()
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        (folder / "installed").touch()
    return python


def run(peer, **arrays):
    """Hand arrays to with_<peer>.py, and return the arrays that it saves."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "arrays.npz"
        np.savez(file, **arrays)
        command = [interpreter(peer), "-m", f"benchmarks.isolated.with_{peer}", file]
        subprocess.run(command, check=True, cwd=ROOT)
        with np.load(file) as results:
            return dict(results)
