"""The compiled pass from a synchrosqueezed transform to its power."""

from typing import Any

import numpy as np

from ..._core.jit import compiled


@compiled
def squeezed_power(image: np.ndarray, gain: Any, out: np.ndarray) -> None:
    for row in range(len(out)):
        parts, line = image[row], out[row]
        for j in range(len(line) // 2):
            line[j] = (parts[2 * j] * parts[2 * j] + parts[2 * j + 1] * parts[2 * j + 1]) * gain
