"""The shape that all recipes share."""

import math
from typing import Any

from sklearn.pipeline import Pipeline

from .._params import check_sfreq
from ..compose import PerEpoch

Steps = list[tuple[str, Any]]


def assemble(features: Steps, learners: Steps, n_jobs: int | None, memory: Any) -> Pipeline:
    per_epoch = PerEpoch(Pipeline(features), n_jobs=n_jobs, memory=memory)
    return Pipeline([("features", per_epoch), *learners])


def rows_for_bands(sfreq: float) -> int:
    """256 rows, or more where that would leave a 4 Hz band too thin for a texture."""
    return 256 * math.ceil(check_sfreq(sfreq) / 512)
