"""What earlier releases saved of the per-epoch steps."""

from typing import Any


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
    if type(estimator).__name__ == "EuclideanAligner" and hasattr(estimator, "_references"):
        vars(estimator).setdefault("_people", [])  # it knows its groups by number alone
