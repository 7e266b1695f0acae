"""A Numba type for 16 complex numbers that are computed on at once.

Numba's automatic vectoriser gives up on in-place Fourier butterflies, because it cannot
prove that their rows do not overlap. With this type they read as scalar code and compile
to whatever vector instructions the processor has. In memory a value is one row of a
C-ordered float32 array of shape (n, 32): 16 real parts, then 16 imaginary parts.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # callers leave out the first parameter

LANES = 16
_REAL, _IMAGINARY = range(LANES), range(LANES, 2 * LANES)
_FULL = ir.VectorType(ir.FloatType(), 2 * LANES)
_HALF = ir.VectorType(ir.FloatType(), LANES)
_FUSE = ("contract",)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="tfeeg_lanes")


lanes = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FULL)


class _Emitter:
    """The few LLVM instructions that the operations below are made of."""

    def __init__(self, context: Any, builder: Any, rows_type: Any) -> None:
        self.context, self.builder, self.rows_type = context, builder, rows_type

    def address(self, rows: Any, index: Any, vector: Any, offset: int = 0) -> Any:
        array = self.context.make_array(self.rows_type)(self.context, self.builder, rows)
        index = self.builder.add(index, index.type(offset))
        if self.context.enable_boundscheck:
            n_rows = self.builder.extract_value(array.shape, 0)
            cgutils.do_boundscheck(self.context, self.builder, index, n_rows)
        return self.builder.gep(self.builder.bitcast(array.data, vector.as_pointer()), [index])

    def load(self, rows: Any, index: Any, vector: Any = _FULL, offset: int = 0) -> Any:
        return self.builder.load(self.address(rows, index, vector, offset), align=4)

    def store(self, rows: Any, index: Any, value: Any, offset: int = 0) -> None:
        self.builder.store(value, self.address(rows, index, value.type, offset), align=4)

    def shuffle(self, first: Any, second: Any, picks: Iterable[int]) -> Any:
        picks = list(picks)
        mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
        return self.builder.shuffle_vector(first, second, mask)

    def repeat(self, scalar: Any, count: int) -> Any:
        one = self.builder.insert_element(_HALF(ir.Undefined), scalar, ir.IntType(32)(0))
        return self.shuffle(one, one, [0] * count)


_ROWS = types.Array(types.float32, 2, "C")


def _lowered(signature: Any, body: Callable[..., Any]) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        result = body(_Emitter(context, builder, _ROWS), *args)
        return context.get_dummy_value() if result is None else result

    return signature, generate


@intrinsic
def load(_: Any, rows: Any, index: Any) -> Any:
    return _lowered(lanes(_ROWS, types.intp), _Emitter.load)


@intrinsic
def store(_: Any, rows: Any, index: Any, value: Any) -> Any:
    return _lowered(types.void(_ROWS, types.intp, lanes), _Emitter.store)


@intrinsic
def times_i(_: Any, value: Any) -> Any:
    def body(emit: _Emitter, value: Any) -> Any:
        negated = emit.builder.fneg(value)
        return emit.shuffle(negated, value, [*_IMAGINARY, *(2 * LANES + i for i in _REAL)])

    return _lowered(lanes(lanes), body)


@intrinsic
def transpose(_: Any, source: Any, source_row: Any, target: Any, target_row: Any) -> Any:
    """Copy 16 rows, exchanging row and lane."""

    def body(emit: _Emitter, source: Any, source_row: Any, target: Any, target_row: Any) -> None:
        # Interleaving each row with the one half-way down, log2(LANES) times over, transposes.
        starts = [(start, start + LANES) for start in (0, LANES // 2)]
        zips = [
            [
                part + i + other
                for part in parts
                for i in range(LANES // 2)
                for other in (0, 2 * LANES)
            ]
            for parts in starts
        ]
        rows = [emit.load(source, source_row, offset=i) for i in range(LANES)]
        for _ in range(LANES.bit_length() - 1):
            rows = [
                emit.shuffle(rows[i], rows[i + LANES // 2], zip_)
                for i in range(LANES // 2)
                for zip_ in zips
            ]
        for i, row in enumerate(rows):
            emit.store(target, target_row, row, offset=i)

    return _lowered(types.void(_ROWS, types.intp, _ROWS, types.intp), body)


@intrinsic
def _add(_: Any, a: Any, b: Any) -> Any:
    return _lowered(lanes(lanes, lanes), lambda emit, a, b: emit.builder.fadd(a, b, flags=_FUSE))


@intrinsic
def _subtract(_: Any, a: Any, b: Any) -> Any:
    return _lowered(lanes(lanes, lanes), lambda emit, a, b: emit.builder.fsub(a, b, flags=_FUSE))


@intrinsic
def _scale(_: Any, value: Any, factor: Any) -> Any:
    def body(emit: _Emitter, value: Any, factor: Any) -> Any:
        return emit.builder.fmul(value, emit.repeat(factor, 2 * LANES), flags=_FUSE)

    return _lowered(lanes(lanes, types.float32), body)


@overload(operator.add, strict=False)
def _overload_add(a: Any, b: Any) -> Any:
    return (lambda a, b: _add(a, b)) if a == b == lanes else None


@overload(operator.sub, strict=False)
def _overload_subtract(a: Any, b: Any) -> Any:
    return (lambda a, b: _subtract(a, b)) if a == b == lanes else None


@overload(operator.mul, strict=False)
def _overload_multiply(a: Any, b: Any) -> Any:
    if a == lanes and isinstance(b, types.Complex):
        return lambda a, b: _add(_scale(a, b.real), _scale(times_i(a), b.imag))
    return (lambda a, b: _scale(a, b)) if a == lanes and isinstance(b, types.Float) else None
