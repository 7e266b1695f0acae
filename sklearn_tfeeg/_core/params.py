"""Checks of parameter values, with errors that name the parameter and what it takes."""

import math
import re
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any, NoReturn

import numpy as np

_DURATION = re.compile(r"(\d+\.?\d*|\.\d+) ?(s|ms)")


def refuse(name: str, value: Any, takes: str) -> NoReturn:
    raise ValueError(f"{name} must be {takes}; got {name}={value!r}.")


def is_int(value: Any) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def is_real(value: Any) -> bool:
    is_number = type(value) in (float, int) or isinstance(value, Real)  # the first is quicker
    return is_number and not isinstance(value, bool) and math.isfinite(value)


def is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def check_int(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    if not is_int(value) or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        refuse(name, value, f"an integer {span}")
    return int(value)


def check_odd(name: str, value: Any, least: int = 1) -> int:
    if check_int(name, value, least) % 2 == 0:
        refuse(name, value, "odd, so that it has a centre")
    return int(value)


def check_ints(name: str, values: Any, least: int = 1) -> tuple[int, ...]:
    """Accept one integer or several distinct ones."""
    listed = list(values) if is_list(values) else [values]
    valid = all(is_int(value) and value >= least for value in listed)
    if not listed or not valid or len(set(listed)) < len(listed):
        refuse(name, values, f"one or more distinct integers of at least {least}")
    return tuple(int(value) for value in listed)


def check_positive(name: str, value: Any, most: float = math.inf) -> float:
    if not is_real(value) or not 0 < value <= most:
        limit = "" if most == math.inf else f" of at most {most:g}"
        refuse(name, value, f"a positive number{limit}")
    return float(value)


def check_real(name: str, value: Any, least: float, most: float = math.inf) -> float:
    if not is_real(value) or not least <= value <= most:
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        refuse(name, value, f"a number {span}")
    return float(value)


def check_bool(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        refuse(name, value, "True or False")
    return bool(value)


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        refuse(name, value, f"one of {', '.join(map(repr, choices))}")
    return str(value)


def check_choices(name: str, values: Any, choices: Collection[str]) -> tuple[str, ...]:
    """Accept one name, several distinct ones, or None for all of them."""
    if values is None:
        return tuple(choices)
    listed = list(values) if is_list(values) else [values]
    valid = all(isinstance(value, str) and value in choices for value in listed)
    if not listed or not valid or len(set(listed)) < len(listed):
        refuse(name, values, f"one or more distinct names of {', '.join(map(repr, choices))}")
    return tuple(map(str, listed))


def check_sfreq(sfreq: Any) -> float:
    if sfreq is None:
        raise ValueError(
            "sfreq must be the sampling rate in Hz, a positive number; got sfreq=None. A step "
            "can do without only if its data carries the rate, as mne.Epochs and the data of "
            "read_epochs do, and a plain array does not."
        )
    if not is_real(sfreq) or sfreq <= 0:
        refuse("sfreq", sfreq, "the sampling rate in Hz, a positive number")
    return float(sfreq)


def rate_or_one(sfreq: Any) -> float:
    """Without a sampling rate, frequencies are in cycles per sample."""
    return 1.0 if sfreq is None else check_sfreq(sfreq)


def in_samples(name: str, length: Any, sfreq: float | None, nearest: str | None = None) -> Any:
    """Turn a duration such as "0.5s" or "250ms" into samples, the `nearest` "whole" or "odd".

    A number is in samples already, and is left for the caller to check.
    """
    if not isinstance(length, str):
        return length
    duration = _DURATION.fullmatch(length)
    if duration is None:
        refuse(name, length, "a number of samples, or a duration such as '0.5s' or '250ms'")
    samples = float(duration[1]) * check_sfreq(sfreq) / (1000 if duration[2] == "ms" else 1)
    if nearest == "odd":
        return 2 * int(samples // 2) + 1
    return round(samples) if nearest == "whole" else samples
