"""Put columns of any unit and skew on one scale."""

from typing import NamedTuple

import numpy as np
from sklearn.utils import gen_batches

from ._kernel import ROWS_AT_ONCE

_MOST_ROWS = 4000
_FARTHEST = 4  # in standard deviations, so that one artefact cannot outweigh all else


class Scaling(NamedTuple):
    """Columns that are never negative, such as energies, are taken as logarithms."""

    floors: np.ndarray  # 0 for a column that stays linear
    means: np.ndarray
    gains: np.ndarray

    def apply(self, table: np.ndarray) -> np.ndarray:
        out = np.empty(table.shape, np.float32)
        for rows in gen_batches(len(table), ROWS_AT_ONCE):
            values = _logarithms(table[rows], self.floors)
            values -= self.means
            values *= self.gains
            np.clip(values, -_FARTHEST, _FARTHEST, out=out[rows], casting="same_kind")
        return out

    def is_flat(self, table: np.ndarray) -> np.ndarray:
        """Whether nearly all energies and the like are zero, as for an epoch without a signal."""
        is_log = self.floors > 0
        return np.count_nonzero((table == 0) & is_log, axis=1) > 0.9 * is_log.sum()


def fit_scaling(table: np.ndarray) -> Scaling:
    sample = table[:: -(-len(table) // _MOST_ROWS)]
    # Zeros, as of a flat channel, land a little below the column's other values.
    least = sample.min(axis=0, where=sample > 0, initial=np.inf)
    floors = np.where((sample.min(axis=0) >= 0) & (least < np.inf), least, 0)
    floors = np.maximum(floors, 1e-9 * sample.max(axis=0)) * (floors > 0) / 2
    values = _logarithms(sample, floors)
    means, spreads = values.mean(axis=0), values.std(axis=0)
    varies = spreads > 1e-9 * np.where(floors > 0, 1, np.abs(means))
    return Scaling(floors, means, np.divide(1, spreads, out=np.zeros(len(means)), where=varies))


def _logarithms(table: np.ndarray, floors: np.ndarray) -> np.ndarray:
    is_log = floors > 0
    logs = table / np.where(is_log, floors, 1)
    np.log(np.maximum(logs, 1, out=logs), out=logs)
    np.copyto(logs, table, where=~is_log)
    return logs
