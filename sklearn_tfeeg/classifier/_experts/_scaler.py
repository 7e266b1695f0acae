"""Put columns of any unit and skew on one scale."""

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import gen_batches

from ...features._relative import log_floors, logarithms

_CELLS_AT_ONCE = 2**16
_FARTHEST = 4  # in standard deviations, so that one artefact cannot outweigh all else


class LogScaler(BaseEstimator):
    """Standardise and clip; columns that are never negative, such as energies, as logarithms.

    Attributes
    ----------
    floors_ : ndarray of shape (n_columns,)
        The value whose logarithm counts as 0, or 0 for a column that stays linear.
    means_, gains_ : ndarray of shape (n_columns,)
    """

    def fit_transform(self, table: np.ndarray) -> np.ndarray:
        """Learn each column's scale, and return the scaled table as float32."""
        n_rows, n_columns = table.shape
        self.floors_, self.means_, self.gains_ = np.zeros((3, n_columns))
        scaled = np.empty(table.shape, np.float32)
        for columns in gen_batches(n_columns, max(_CELLS_AT_ONCE // n_rows, 16)):
            block = np.ascontiguousarray(table[:, columns], np.float64)
            floors = log_floors(block)
            values = logarithms(block, floors)
            means = values.mean(axis=0)
            values -= means
            spreads = np.sqrt(np.einsum("ij,ij->j", values, values) / n_rows)
            varies = spreads > 1e-9 * np.where(floors > 0, 1, np.abs(means))
            gains = np.divide(1, spreads, out=np.zeros(len(means)), where=varies)
            values *= gains
            np.clip(values, -_FARTHEST, _FARTHEST, out=scaled[:, columns], casting="same_kind")
            self.floors_[columns], self.means_[columns], self.gains_[columns] = floors, means, gains
        return scaled

    def transform(self, table: np.ndarray) -> np.ndarray:
        """Return the scaled table as float32. NaN, an unknown value, becomes the mean."""
        values = logarithms(table, self.floors_)
        values -= self.means_
        values *= self.gains_
        values[np.isnan(values)] = 0
        return np.clip(values, -_FARTHEST, _FARTHEST, out=values).astype(np.float32)

    def keep(self, columns: np.ndarray) -> None:
        """Forget all other columns."""
        self.floors_ = self.floors_[columns]
        self.means_ = self.means_[columns]
        self.gains_ = self.gains_[columns]
