"""Operations on `_lanes` values that lead from real samples to power.

A `column` is a float32 array of shape (n, 1), which can be entered at any element.
"""

from typing import Any

from llvmlite import ir
from numba import types

from ._lanes import (
    _FULL,
    _HALF,
    _IMAGINARY,
    _REAL,
    _ROWS,
    LANES,
    _Emitter,
    _lowered,
    intrinsic,
    lanes,
)

_FLOAT, _PAIR = ir.FloatType(), ir.IntType(64)
_STARTS = types.Array(types.intp, 1, "C")


def _run(emit: _Emitter, column: Any, index: Any, kind: Any, length: int) -> Any:
    emit.address(column, index, _FLOAT, length - 1)  # for its check of bounds
    return emit.builder.bitcast(emit.address(column, index, _FLOAT), kind.as_pointer())


@intrinsic
def zeros(_: Any) -> Any:
    return _lowered(lanes(), lambda emit: _FULL(None))


@intrinsic
def conjugate(_: Any, value: Any) -> Any:
    def body(emit: _Emitter, value: Any) -> Any:
        picks = [*_REAL, *(2 * LANES + i for i in _IMAGINARY)]
        return emit.shuffle(value, emit.builder.fneg(value), picks)

    return _lowered(lanes(lanes), body)


@intrinsic
def power(_: Any, value: Any) -> Any:
    """The squared magnitude, as both the real and the imaginary part."""

    def body(emit: _Emitter, value: Any) -> Any:
        squares = emit.builder.fmul(value, value)
        return emit.builder.fadd(squares, emit.shuffle(squares, squares, [*_IMAGINARY, *_REAL]))

    return _lowered(lanes(lanes), body)


@intrinsic
def store_real(_: Any, column: Any, index: Any, value: Any) -> Any:
    def body(emit: _Emitter, column: Any, index: Any, value: Any) -> None:
        target = _run(emit, column, index, _HALF, LANES)
        emit.builder.store(emit.shuffle(value, value, _REAL), target, align=4)

    return _lowered(types.void(_ROWS, types.intp, lanes), body)


@intrinsic
def tapered_pairs(_: Any, column: Any, starts: Any, offset: Any, even: Any, odd: Any) -> Any:
    """In each lane ``even * column[i] + 1j * odd * column[i + 1]``, at i = its start + `offset`."""

    def body(emit: _Emitter, column: Any, starts: Any, offset: Any, even: Any, odd: Any) -> Any:
        build = emit.builder
        first = emit.context.make_array(_STARTS)(emit.context, build, starts).data
        pairs = ir.VectorType(_PAIR, LANES)(ir.Undefined)
        for lane in map(ir.IntType(32), range(LANES)):
            index = build.add(build.load(build.gep(first, [lane])), offset)
            pair = build.load(_run(emit, column, index, _PAIR, 2), align=4)
            pairs = build.insert_element(pairs, pair, lane)
        mixed = build.bitcast(pairs, _FULL)
        parts = emit.shuffle(mixed, mixed, [*range(0, 2 * LANES, 2), *range(1, 2 * LANES, 2)])
        taper = emit.shuffle(emit.repeat(even, LANES), emit.repeat(odd, LANES), range(2 * LANES))
        return build.fmul(parts, taper)

    return _lowered(lanes(_ROWS, _STARTS, types.intp, types.float32, types.float32), body)
