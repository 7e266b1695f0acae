import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings


@pytest.fixture(scope="session")
def real_data():
    """Return the path of a folder of real EEG, or skip the test."""
    root = os.environ.get("TFEEG_DATA")

    def folder(name):
        if not root or not (Path(root) / name).is_dir():
            pytest.skip(f"needs real EEG: set TFEEG_DATA to a folder that holds {name}/")
        return Path(root) / name

    return folder


@pytest.fixture(autouse=True)
def user_cache(tmp_path_factory, monkeypatch):
    """Keep the tests' receipts out of the real cache."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))  # for the commands run as processes
    monkeypatch.setattr("pooch.os_cache", lambda project: folder / project)
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(0)


settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=20)
settings.load_profile("seeded")
