"""Write steps in vector instructions, for compiled loops to call.

A step is a Python function that runs once, when Numba compiles its caller. Its arithmetic
computes nothing then: it emits LLVM instructions. So a Python `for` or `if` is unrolled, while
`emit.loop` and `emit.when` are left for run time. No other file touches Numba's internals.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numba
from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils

from ._fft import LANES


def _register_width() -> int:
    """Floats in a vector, on the processor that Numba compiles for."""
    features = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    return 16 if "+avx512f" in features.split(",") else 8


WIDTH = _register_width()
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX, _FLAG = cgutils.intp_t, ir.IntType(1)
_IN_ORDER = ("nsz",)  # Numba lets an instruction without flags be reordered


@dataclass
class Index:
    """An integer that is known only at run time."""

    builder: Any
    value: Any

    def __add__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.add(self.value, _index(other)))

    def __sub__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.sub(self.value, _index(other)))

    def __mul__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.mul(self.value, _index(other)))

    def __floordiv__(self, other: "Index | int") -> "Index":
        """Neither may be negative."""
        return Index(self.builder, self.builder.udiv(self.value, _index(other)))

    def __rfloordiv__(self, other: int) -> "Index":
        return Index(self.builder, _index(other)) // self

    def __mod__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.urem(self.value, _index(other)))

    def __lt__(self, other: "Index | int") -> Any:
        return self.builder.icmp_signed("<", self.value, _index(other))

    def __ge__(self, other: "Index | int") -> Any:
        return self.builder.icmp_signed(">=", self.value, _index(other))

    def equals(self, other: "Index | int") -> Any:
        return self.builder.icmp_signed("==", self.value, _index(other))

    def at_most(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.select(self < other, self.value, _index(other)))

    __radd__, __rmul__ = __add__, __mul__


def _index(number: Index | int) -> Any:
    return number.value if isinstance(number, Index) else _INDEX(number)


@dataclass
class Vector:
    """`WIDTH` floats in a register. Their sums are never reordered."""

    builder: Any
    value: Any

    def _emit(self, operation: Any, *others: "Vector | float") -> "Vector":
        return Vector(self.builder, operation(self.value, *map(_vector, others), flags=_IN_ORDER))

    def _call(self, name: str, *others: "Vector | float") -> "Vector":
        operands = [self.value, *map(_vector, others)]
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
        name = f"llvm.{name}.v{WIDTH}f32"
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return Vector(self.builder, self.builder.call(function, operands, fastmath=_IN_ORDER))

    def __add__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fadd, other)

    def __sub__(self, other: "Vector") -> "Vector":
        return self._emit(self.builder.fsub, other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self._emit(self.builder.fmul, other)

    def __neg__(self) -> "Vector":
        return self._emit(self.builder.fneg)

    def __abs__(self) -> "Vector":
        return self._call("fabs")

    def __gt__(self, other: "Vector") -> Any:
        """Also true for a NaN, so that a search for the largest does not hide an overflow."""
        return self.builder.fcmp_unordered(">", self.value, other.value)

    def plus(self, other: "Vector", factor: "Vector | float") -> "Vector":
        """self + other * factor"""
        return other._call("fmuladd", factor, self)

    def fenced(self) -> "Vector":
        """The same value, with its origin hidden from the compiler.

        Else to load, choose and store becomes a masked store, which is slow on some processors.
        """
        return self._call("arithmetic.fence")

    def larger(self, other: "Vector") -> "Vector":
        """This one, unless the other is larger; so also if either is NaN."""
        return other.where(self.builder.fcmp_ordered(">", other.value, self.value), self)

    def where(self, condition: Any, otherwise: "Vector") -> "Vector":
        return Vector(self.builder, self.builder.select(condition, self.value, otherwise.value))


def _vector(number: Vector | float) -> Any:
    return number.value if isinstance(number, Vector) else _VECTOR([number] * WIDTH)


@dataclass
class Complex:
    """`WIDTH` complex numbers in two registers."""

    real: Vector
    imag: Vector

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Complex") -> "Complex":
        return self.scaled(other.real).plus(self.times_i(), other.imag)

    def scaled(self, factor: Vector | float) -> "Complex":
        return Complex(self.real * factor, self.imag * factor)

    def plus(self, other: "Complex", factor: Vector | float) -> "Complex":
        """self + other * factor"""
        return Complex(self.real.plus(other.real, factor), self.imag.plus(other.imag, factor))

    def plus_product(self, first: "Complex", second: "Complex") -> "Complex":
        return self.plus(first, second.real).plus(first.times_i(), second.imag)

    def times_i(self) -> "Complex":
        return Complex(-self.imag, self.real)

    def conjugate(self) -> "Complex":
        return Complex(self.real, -self.imag)

    def power(self) -> Vector:
        return (self.real * self.real).plus(self.imag, self.imag)


class Emitter:
    """The control flow of one step, whose rows have `lanes` lanes."""

    def __init__(self, builder: Any, lanes: int, checks_bounds: bool) -> None:
        self.builder, self.lanes, self.checks_bounds = builder, lanes, checks_bounds
        self.lane: Index | int = 0  # the first of the lanes that are being worked on
        self.zero = Vector(builder, _VECTOR(None))

    @contextmanager
    def loop(self, count: Index | int) -> Iterator[Index]:
        with cgutils.for_range(self.builder, _index(count)) as loop:
            yield Index(self.builder, loop.index)

    @contextmanager
    def loop_in_parts(self, count: Index | int) -> Iterator[Index]:
        """A loop whose every round is repeated for each register's worth of lanes.

        To work on all lanes at once would need more registers than a narrow processor has.
        """
        n_parts = self.lanes // WIDTH
        with self.loop(count * n_parts) as index:
            self.lane = index % n_parts * WIDTH if n_parts > 1 else 0
            yield index // n_parts

    def when(self, condition: Any, likely: bool | None = None) -> Any:
        return self.builder.if_then(condition, likely)

    def either(self, *conditions: Any) -> Any:
        """Two branches: the first is taken if all conditions hold, and else the second."""
        return self.builder.if_else(reduce(self.builder.and_, conditions))

    def variables(self, count: int) -> "Array":
        """Room for `count` vectors, all zero, that a loop can change. They stay in registers."""
        room = cgutils.alloca_once(self.builder, ir.ArrayType(_VECTOR, count))
        floats = self.builder.bitcast(room, ir.FloatType().as_pointer())
        variables = Array(self, floats, _INDEX(count * WIDTH))
        for index in range(count):
            variables.store(index * WIDTH, self.zero)
        return variables

    def shuffle(self, first: Any, second: Any, picks: Iterable[int]) -> Any:
        picks = list(picks)
        mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
        return self.builder.shuffle_vector(first, second, mask)

    def repeat(self, scalar: Any) -> Vector:
        one = self.builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
        return Vector(self.builder, self.shuffle(one, one, [0] * WIDTH))


@dataclass
class Array:
    """A C-ordered array, taken as flat. Its bounds are checked if Numba checks bounds."""

    emit: Emitter
    data: Any
    size: Any

    def _address(self, index: Index | int, count: int = 1, kind: Any = None) -> Any:
        builder = self.emit.builder
        if self.emit.checks_bounds:
            for end in (index, index + (count - 1)):
                with builder.if_then(builder.icmp_unsigned(">=", _index(end), self.size), False):
                    builder.ret(_FLAG(1))
        address = builder.gep(self.data, [_index(index)])
        return address if kind is None else builder.bitcast(address, kind.as_pointer())

    def _load(self, index: Index | int, count: int) -> Any:
        kind = ir.VectorType(ir.FloatType(), count)
        return self.emit.builder.load(self._address(index, count, kind), align=4)

    def length(self) -> Index:
        return Index(self.emit.builder, self.size)

    def entry(self, index: Index | int) -> Index:
        """One of an array of integers."""
        return Index(self.emit.builder, self.emit.builder.load(self._address(index)))

    def repeated(self, index: Index | int) -> Vector:
        """One float, in every lane."""
        return self.emit.repeat(self.emit.builder.load(self._address(index)))

    def repeated_pair(self, index: Index | int) -> Complex:
        """Two floats as one complex number, in every lane."""
        return Complex(self.repeated(index), self.repeated(index + 1))

    def load(self, index: Index | int) -> Vector:
        return Vector(self.emit.builder, self._load(index, WIDTH))

    def store(self, index: Index | int, vector: Vector) -> None:
        self.emit.builder.store(vector.value, self._address(index, WIDTH, _VECTOR), align=4)

    def from_row(self, row: Index | int) -> "Array":
        """What is left without the first rows."""
        builder, skipped = self.emit.builder, _index(row * (2 * self.emit.lanes))
        return Array(self.emit, builder.gep(self.data, [skipped]), builder.sub(self.size, skipped))

    def __getitem__(self, row: Index | int) -> Complex:
        """The current lanes of a row."""
        start = row * (2 * self.emit.lanes) + self.emit.lane
        return Complex(self.load(start), self.load(start + self.emit.lanes))

    def __setitem__(self, row: Index | int, value: Complex) -> None:
        start = row * (2 * self.emit.lanes) + self.emit.lane
        self.store(start, value.real)
        self.store(start + self.emit.lanes, value.imag)

    def gather_pairs(self, starts: Sequence[Index]) -> Complex:
        """In each lane, the two floats at its start as one complex number."""
        builder, pair = self.emit.builder, ir.IntType(64)
        pairs = ir.VectorType(pair, WIDTH)(ir.Undefined)
        for lane, start in enumerate(starts):
            loaded = builder.load(self._address(start, 2, pair), align=4)
            pairs = builder.insert_element(pairs, loaded, ir.IntType(32)(lane))
        mixed = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * WIDTH))
        real, imag = (self.emit.shuffle(mixed, mixed, range(i, 2 * WIDTH, 2)) for i in (0, 1))
        return Complex(Vector(builder, real), Vector(builder, imag))

    def columns(self, first: Index, stride: int) -> list[Vector]:
        """Transpose `WIDTH` runs of `WIDTH // 2` floats, which lie `stride` apart."""
        half, shuffle = WIDTH // 2, self.emit.shuffle
        runs = [self._load(first + i * stride, half) for i in range(WIDTH)]
        # Joining runs as they are loaded spares a round of shuffles.
        rows = [shuffle(runs[i], runs[i + half], range(WIDTH)) for i in range(half)]
        # Interleave single values, then pairs, then fours, of rows that lie as far apart.
        for size in (1, 2, 4)[: half.bit_length() - 1]:
            group = max(4, 2 * size)
            lower = [
                start + offset + other + i
                for start in range(0, WIDTH, group)
                for offset in range(0, group // 2, size)
                for other in (0, WIDTH)
                for i in range(size)
            ]
            upper = [pick + group // 2 for pick in lower]
            for i in range(half):
                if not i & size:
                    a, b = rows[i], rows[i + size]
                    rows[i], rows[i + size] = shuffle(a, b, lower), shuffle(a, b, upper)
        return [Vector(self.emit.builder, rows[i]) for i in (0, 2, 1, 3, 4, 6, 5, 7)[:half]]


def step(lanes: int = LANES, inline: bool = False) -> Callable[[Callable[..., None]], Any]:
    """Let compiled loops call `body(emit, ...)`, without its first argument.

    Arrays arrive as `Array`, integers as `Index`, floats as `Vector`, and None as None.
    Unless it is `inline`, a step is compiled once however many places call it.
    """

    def decorate(body: Callable[..., None]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kinds, values = signature.args[0], cgutils.unpack_tuple(builder, arguments[0])
            operands = []
            for kind, value in zip(kinds, values, strict=True):
                operands += _operands(context, builder, kind, value)
            name = f"{body.__name__}.{''.join(type(kind).__name__[0] for kind in kinds)}"
            if name not in builder.module.globals:
                prototype = ir.FunctionType(_FLAG, [operand.type for operand in operands])
                function = ir.Function(builder.module, prototype, name)
                function.linkage = "internal"
                function.attributes.add("alwaysinline" if inline else "noinline")
                function.attributes.add("optsize")  # to unroll only costs time and registers
                inner = ir.IRBuilder(function.append_basic_block())
                emit = Emitter(inner, lanes, context.enable_boundscheck)
                body(emit, *_parameters(emit, kinds, iter(function.args)))
                inner.ret(_FLAG(0))
            is_out_of_bounds = builder.call(builder.module.globals[name], operands)
            if context.enable_boundscheck:
                with builder.if_then(is_out_of_bounds, likely=False):
                    message = f"index is out of bounds in {body.__name__}"
                    context.call_conv.return_user_exc(builder, IndexError, (message,))
            return context.get_dummy_value()

        def typed(_: Any, *kinds: Any) -> Any:
            if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in kinds):
                return None
            return types.void(types.StarArgTuple.from_types(kinds)), generate

        return extending.intrinsic(typed)

    return decorate


def _operands(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """The plain numbers and pointers in which a step is handed one of Numba's values."""
    if isinstance(kind, types.Array):
        model = context.data_model_manager[kind]
        return [model.get(builder, value, field) for field in ("data", "nitems")]
    if isinstance(kind, types.NoneType):
        return []
    plain = types.float32 if isinstance(kind, types.Float) else types.intp
    return [context.cast(builder, value, kind, plain)]


def _parameters(emit: Emitter, kinds: Any, operands: Iterator[Any]) -> Iterator[Any]:
    """Undo `_operands`, inside the step."""
    for kind in kinds:
        if isinstance(kind, types.Array):
            yield Array(emit, next(operands), next(operands))
        elif isinstance(kind, types.NoneType):
            yield None
        elif isinstance(kind, types.Float):
            yield emit.repeat(next(operands))
        else:
            yield Index(emit.builder, next(operands))
