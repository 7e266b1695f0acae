"""What earlier releases saved of `TFClassifier` and `TFRegressor`."""

from typing import Any


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
