"""The class that sensitivity is about."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.params import refuse

_REFERENCE = re.compile(
    r"controls?|ctr?l|hc|cn|healthy|normals?|rest|resting|baseline|background|bckg|sham|placebo"
    r"|standard|neutral|neg|negative|none|absent|other|interictal|clean"
    r"|norm|nc|td|typical|well|relax|relaxed"
)
_NEGATION = re.compile(r"no|not|without|free|non(?!e$).*|noseiz.*")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def positive_index(classes: np.ndarray, pos_label: Any) -> int | None:
    """The class that counts as positive; None means each class in turn."""
    if pos_label is None:
        return default_positive(classes.tolist())
    if pos_label not in classes.tolist():
        refuse("pos_label", pos_label, f"one of the classes {classes.tolist()}")
    return classes.tolist().index(pos_label)


def default_positive(names: Sequence[Any]) -> int | None:
    """Of two classes, the one that is not named as a control; or else the second."""
    if len(names) != 2:
        return None
    first, second = (_signs_of_control(str(name)) for name in names)
    return 0 if second > first else 1


def _signs_of_control(name: str) -> int:
    """1 for "no seizure", 2 for "healthy", 4 for "healthy_rest", and -2 for "not healthy"."""
    words = [word.lower() for word in _WORD.findall(name)]
    n_signs = 2 * sum(bool(_REFERENCE.fullmatch(word)) for word in words)
    if any(_NEGATION.fullmatch(word) for word in words):
        return -n_signs if n_signs else 1
    return n_signs
