"""Keys of the cache: digests of everything that an epoch's result depends on."""

import copyreg
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone

from .._recording import Recording

_PACKAGE = Path(__file__).parents[1]
_COMPUTING_PACKAGES = ("numpy", "scipy", "numba", "scikit-image", "scikit-learn", "PyWavelets")
_NO_EFFECT = {"n_jobs", "verbose"}
# Other people's steps may mean something else by these names.
_NO_EFFECT_HERE = _NO_EFFECT | {"memory", "batch_size"}


def epoch_keys(chain: Any, epochs: np.ndarray, recording: Recording) -> list[bytes]:
    common = hashlib.sha256(_code_version())
    try:
        for token in _tokens([clone(chain), epochs.dtype.descr, epochs.shape[1:], recording], ()):
            common.update(f"{len(token)}:{token}".encode(errors="surrogatepass"))
    except (TypeError, RecursionError) as error:
        raise ValueError(
            f"The steps use an object whose state cannot be read ({error}), so the cache could "
            "not tell when it changes. Take it out of your function, or set memory=None."
        ) from error
    keys = []
    for index in range(len(epochs)):
        digest = common.copy()
        digest.update(epochs[index : index + 1].tobytes())
        keys.append(digest.digest())
    return keys


@cache
def _code_version() -> bytes:
    """The source itself, since a checkout changes without a new version number."""
    digest = hashlib.sha256(repr([version(name) for name in _COMPUTING_PACKAGES]).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def _tokens(value: Any, parents: tuple[int, ...]) -> Iterator[str]:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, str | bytes | int | float | complex):
        yield repr(value)
    elif id(value) in parents:
        yield "cycle"
    else:
        yield "("
        for part in _parts(value):
            yield from _tokens(part, (*parents, id(value)))
        yield ")"


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return ["dict", *value.items()]
    if isinstance(value, set | frozenset):
        return ["set", *sorted("".join(_tokens(member, ())) for member in value)]
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return [value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).digest()]
    if isinstance(value, ModuleType):
        return _origin(value.__name__)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        return _class_parts(value)
    if isinstance(value, BaseEstimator):
        known = type(value).__module__.startswith((f"{_PACKAGE.name}.", "sklearn.pipeline"))
        ignored = _NO_EFFECT_HERE if known else _NO_EFFECT
        return [type(value), *(item for item in vars(value).items() if item[0] not in ignored)]
    # Whatever pickle would need to rebuild the object is all of its state.
    reduce = copyreg.dispatch_table.get(type(value))
    state = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(state, str):
        return [getattr(value, "__module__", None), state]
    return [list(part) if isinstance(part, Iterator) else part for part in state]


def _origin(module: str) -> list[Any]:
    package = sys.modules.get(module.partition(".")[0])
    return [module, str(getattr(package, "__version__", ""))]


def _is_users_own(module: str) -> bool:
    """Whether code can change under one version number, as a script's or a notebook's does."""
    package = module.partition(".")[0]
    installed = "-packages" in (getattr(sys.modules.get(package), "__file__", None) or "")
    return not (installed or package == _PACKAGE.name or package in sys.stdlib_module_names)


def _function_parts(function: FunctionType) -> list[Any]:
    module = function.__module__ or ""
    parts = [_origin(module), function.__code__, function.__defaults__, function.__kwdefaults__]
    parts.append([cell.cell_contents for cell in function.__closure__ or ()])
    if _is_users_own(module):
        parts.append([function.__globals__.get(name) for name in _names(function.__code__)])
    return parts


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _class_parts(cls: type) -> list[Any]:
    parts: list[Any] = [_origin(cls.__module__), cls.__qualname__]
    for base in cls.__mro__:
        if _is_users_own(base.__module__):
            # scikit-learn wraps a transformer's methods, for set_output.
            members = [getattr(member, "__wrapped__", member) for member in vars(base).values()]
            parts += [member.__code__ for member in members if isinstance(member, FunctionType)]
    return parts
