"""Write vector instructions: complex arithmetic, small Fourier transforms, loads and stores.

Rows are laid out as in `_lanes`. The compiler may not reorder these sums, so a transform that
leaves out some outputs gives the others to the last bit.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ._lanes import _HALF, _ROWS, LANES, _Emitter, _lowered, intrinsic

INDEX, FLAT = types.intp, types.Array(types.float32, 1, "C")
INDICES = types.Array(types.intp, 1, "C")
_IN_ORDER = ("nsz",)  # Numba lets an instruction without flags be reordered


@dataclass
class Complex:
    """Sixteen complex numbers in two registers. Arithmetic on it emits instructions."""

    builder: Any
    real: Any
    imag: Any

    def _with(self, operation: Any, real: Any, imag: Any) -> "Complex":
        parts = (
            operation(*pair, flags=_IN_ORDER) for pair in ((self.real, real), (self.imag, imag))
        )
        return Complex(self.builder, *parts)

    def __add__(self, other: "Complex") -> "Complex":
        return self._with(self.builder.fadd, other.real, other.imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return self._with(self.builder.fsub, other.real, other.imag)

    def scaled(self, factor: Any) -> "Complex":
        return self._with(self.builder.fmul, factor, factor)

    def times_i(self) -> "Complex":
        return Complex(self.builder, self.builder.fneg(self.imag), self.real)

    def plus(self, other: "Complex", factor: Any) -> "Complex":
        """self + other * factor"""
        pairs = (other.real, self.real), (other.imag, self.imag)
        return Complex(self.builder, *(multiply_add(self.builder, a, factor, b) for a, b in pairs))


def multiply_add(builder: Any, *operands: Any) -> Any:
    kind = ir.FunctionType(_HALF, [_HALF] * 3)
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v16f32"), operands
    )


def _constant(value: float) -> Any:
    return _HALF([value] * LANES)


def _three(x: Sequence[Complex], angle: float = 0) -> list[Complex]:
    """The inverse transform of x[k] exp(ik angle)."""
    if angle:  # rotate by 1 + i tan, and leave the cosines to the multiply-adds that follow
        a, b = (x[k].plus(x[k].times_i(), _constant(math.tan(k * angle))) for k in (1, 2))
        ratio = math.cos(2 * angle) / math.cos(angle)
        total, difference = (a.plus(b, _constant(sign * ratio)) for sign in (1, -1))
    else:
        total, difference = x[1] + x[2], x[1] - x[2]
    scale = math.cos(angle)
    middle, sine = x[0].plus(total, _constant(-scale / 2)), scale * 3**0.5 / 2
    sides = (middle.plus(difference.times_i(), _constant(sign * sine)) for sign in (1, -1))
    return [x[0].plus(total, _constant(scale)), *sides]


def inverse_dft(x: Sequence[Complex], weights: Sequence[Any] = ()) -> list[Complex]:
    """The unscaled inverse transform of 2, 4, 6, 8 or 9 values; 2, 4 or 8 may have weights."""
    if len(x) == 2:
        if not weights:
            return [x[0] + x[1], x[0] - x[1]]
        first = x[0].scaled(weights[0])
        return [first.plus(x[1], w) for w in (weights[1], first.builder.fneg(weights[1]))]
    if len(x) == 9:
        thirds = zip(*(_three(x[i::3]) for i in range(3)), strict=True)
        y = [_three(third, 2 * math.pi * k / 9) for k, third in enumerate(thirds)]
        return [y[k % 3][k // 3] for k in range(9)]
    if len(x) == 6:  # 2 and 3 share no factor, so this order needs no rotations
        even, odd = _three(x[::2]), _three([x[3], x[5], x[1]])
        return [even[k % 3] - odd[k % 3] if k % 2 else even[k % 3] + odd[k % 3] for k in range(6)]
    halves, pairs = (inverse_dft(x[i::2], weights[i::2]) for i in (0, 1)), []
    for k, (even, odd) in enumerate(zip(*halves, strict=True)):
        quarters, eighth = divmod(8 * k // len(x), 2)
        odd = odd.times_i() if quarters else odd
        if eighth:
            odd = odd + odd.times_i()
            pairs.append([even.plus(odd, _constant(s * 0.5**0.5)) for s in (1, -1)])
        else:
            pairs.append([even + odd, even - odd])
    return [pair[half] for half in (0, 1) for pair in pairs]


class Memory(_Emitter):
    """Loads and stores at any place in a C-ordered array, checked if Numba checks bounds."""

    def __init__(self, emit: _Emitter) -> None:
        super().__init__(emit.context, emit.builder, emit.rows_type)

    def along(self, start: Any, step: Any, count: int) -> Any:
        return self.builder.add(start, self.builder.mul(step, step.type(count)))

    def at(self, kind: Any, array: Any, index: Any, vector: Any = None) -> Any:
        # `make_array` would copy the array's header each time, which is slow to compile away.
        field = partial(self.context.data_model_manager[kind].get, self.builder, array)
        if self.context.enable_boundscheck:
            for offset in (0, vector.count - 1 if vector else 0):
                end = self.builder.add(index, index.type(offset))
                cgutils.do_boundscheck(self.context, self.builder, end, field("nitems"))
        pointer = self.builder.gep(field("data"), [index])
        return self.builder.bitcast(pointer, vector.as_pointer()) if vector else pointer

    def halves(self, rows: Any, row: Any) -> list[Any]:
        width = row.type(LANES)
        first = self.builder.mul(row, row.type(2 * LANES))
        return [self.at(_ROWS, rows, self.along(first, width, half), _HALF) for half in (0, 1)]

    def read(self, rows: Any, row: Any) -> Complex:
        return Complex(
            self.builder, *(self.builder.load(p, align=4) for p in self.halves(rows, row))
        )

    def write(self, rows: Any, row: Any, value: Complex) -> None:
        for part, pointer in zip((value.real, value.imag), self.halves(rows, row), strict=True):
            self.builder.store(part, pointer, align=4)

    def entry(self, table: Any, first: Any, offset: int) -> Any:
        return self.builder.load(self.at(INDICES, table, self.along(first, first.type(1), offset)))

    def rotated(self, values: list[Complex], roots: Any, first: Any, j: Any) -> list[Complex]:
        """Turn all but the first of butterfly j's outputs. `roots` has cosine and sine by turns."""
        count = 2 * (len(values) - 1)
        start = self.along(first, j, count)
        places = (self.at(FLAT, roots, self.builder.add(start, j.type(i))) for i in range(count))
        parts = [self.repeat(self.builder.load(place), LANES) for place in places]
        turns = zip(values[1:], parts[::2], parts[1::2], strict=True)
        return [values[0], *(x.scaled(cos).plus(x.times_i(), sin) for x, cos, sin in turns)]


def instruction(body: Callable[..., None], *kinds: Any) -> Any:
    """Let compiled code call `body(memory, *arguments)`, with the arguments in a tuple."""

    def unpacked(emit: _Emitter, arguments: Any) -> None:
        body(Memory(emit), *cgutils.unpack_tuple(emit.builder, arguments))

    def typed(_: Any, arguments: Any) -> Any:
        return _lowered(types.void(types.Tuple(kinds)), unpacked)

    return intrinsic(typed)
