"""The inner steps of `_adtfd_loops`, each held in registers from its loads to its stores."""

from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ._lanes import _HALF, _ROWS, LANES
from ._registers import (
    FLAT,
    INDEX,
    INDICES,
    Complex,
    Memory,
    instruction,
    inverse_dft,
    multiply_add,
)

# Shuffles that transpose two 8 x 8 squares side by side: of single values, pairs and fours.
_ROUNDS = [
    (
        distance,
        [
            [i + shift + start for start in range(0, LANES, len(picks)) for i in picks]
            for shift in (0, len(picks) // 2)
        ],
    )
    for distance, picks in (
        (1, (0, 16, 1, 17)),
        (2, (0, 1, 16, 17)),
        (4, (0, 1, 2, 3, 16, 17, 18, 19)),
    )
]


def opening(every: int | None) -> Any:
    """The first pass, of radix 8, from `source` to `out`.

    With `every`, each butterfly's inputs lie together and are weighed first, and only each
    `every`-th output is made.
    """

    def body(memory: Memory, source: Any, first: Any, out: Any, roots: Any, *rest: Any) -> None:
        span, *weighing = rest
        with cgutils.for_range(memory.builder, span) as loop:
            rows = [memory.along(loop.index, span, k) for k in range(8)]
            inputs = rows
            if weighing:
                inputs = [memory.along(span.type(k), loop.index, 8) for k in range(8)]
            x = [memory.read(source, memory.builder.add(first, row)) for row in inputs]
            weights = []
            if weighing:
                table, start, stride = weighing
                indices = (memory.builder.add(start, memory.builder.mul(r, stride)) for r in inputs)
                weights = [
                    memory.builder.load(memory.at(FLAT, table, i, _HALF), align=4) for i in indices
                ]
            y = memory.rotated(inverse_dft(x, weights), roots, span.type(0), loop.index)
            for k in range(0, 8, every or 1):
                memory.write(out, rows[k], y[k])

    weighing = (FLAT, INDEX, INDEX) if every else ()
    return instruction(body, _ROWS, INDEX, _ROWS, FLAT, INDEX, *weighing)


def middle(radix: int) -> Any:
    """A pass in place over the `radix * span` rows from `first`."""

    def body(memory: Memory, data: Any, first: Any, span: Any, roots: Any, root: Any) -> None:
        with cgutils.for_range(memory.builder, span) as loop:
            start = memory.builder.add(first, loop.index)
            rows = [memory.along(start, span, k) for k in range(radix)]
            y = inverse_dft([memory.read(data, row) for row in rows])
            for row, value in zip(rows, memory.rotated(y, roots, root, loop.index), strict=True):
                memory.write(data, row, value)

    return instruction(body, _ROWS, INDEX, INDEX, FLAT, INDEX)


def _split_36(memory: Memory, data: Any, first: Any, spare: Any) -> None:
    """Turn 36 rows into four transforms of 9, from row `spare`, with no rotations (Good 1958)."""
    one = first.type(1)
    for j in range(9):
        x = [memory.read(data, memory.along(first, one, (9 * k + 4 * j) % 36)) for k in range(4)]
        for k, value in enumerate(inverse_dft(x)):
            memory.write(data, memory.along(spare, one, 9 * k + j), value)


def closing(radix: int, compete: bool) -> Any:
    """The last butterfly, on rows from `first`. Output k goes to `out[slots[slot + k]]`.

    A negative slot drops it.
    With `compete` it goes `base` rows further, where its |real part| is the largest yet.
    """

    def body(memory: Memory, data: Any, first: Any, slots: Any, slot: Any, *rest: Any) -> None:
        out, *contest = rest
        x = [memory.read(data, memory.along(first, first.type(1), k)) for k in range(radix)]
        for k, value in enumerate(inverse_dft(x)):
            row = memory.entry(slots, slot, k)
            with memory.builder.if_then(memory.builder.icmp_signed(">=", row, row.type(0)), True):
                if compete:
                    _compete(memory, value, row, out, *contest)
                else:
                    memory.write(out, row, value)

    contest = (INDEX, FLAT, types.float32) if compete else ()
    return instruction(body, _ROWS, INDEX, INDICES, INDEX, _ROWS, *contest)


def _compete(memory: Memory, value: Complex, slot: Any, best: Any, base: Any, *rest: Any) -> None:
    """Keep the winners' |real part| and imaginary part, and their label unless it is negative."""
    builder, (labels, label) = memory.builder, rest
    kind = ir.FunctionType(_HALF, [_HALF])
    magnitude = cgutils.get_or_insert_function(builder.module, kind, "llvm.fabs.v16f32")
    row = builder.add(base, slot)
    old, strength = memory.read(best, row), builder.call(magnitude, [value.real])
    # "Unordered": a NaN from an overflow is passed on, not hidden.
    wins = builder.fcmp_unordered(">", strength, old.real)
    pairs = (strength, old.real), (value.imag, old.imag)
    memory.write(best, row, Complex(builder, *(builder.select(wins, *pair) for pair in pairs)))
    with builder.if_then(builder.fcmp_ordered(">=", label, label.type(0)), likely=False):
        place = memory.at(FLAT, labels, builder.mul(row, row.type(LANES)), _HALF)
        kept = builder.select(wins, memory.repeat(label, LANES), builder.load(place, align=4))
        builder.store(kept, place, align=4)


def _turn(memory: Memory, data: Any, first: Any, out: Any, row: Any, step: Any) -> None:
    """Transpose the 16 rows of `data` from `first` into `out[row::step]`."""
    builder, half = memory.builder, LANES // 2
    piece = ir.VectorType(ir.FloatType(), half)
    source = builder.mul(first, first.type(2 * LANES))
    for lane, part in product((0, half), (0, 1)):
        offsets = (2 * LANES * i + LANES * part + lane for i in range(LANES))
        places = (memory.at(_ROWS, data, builder.add(source, row.type(i)), piece) for i in offsets)
        pieces = [builder.load(place, align=4) for place in places]
        # Joining half rows as they are loaded spares a round of shuffles.
        rows = [memory.shuffle(pieces[i], pieces[i + half], range(LANES)) for i in range(half)]
        for distance, pair in _ROUNDS:
            lows = [i for i in range(half) if not i & distance]
            for i in lows:
                a, b = rows[i], rows[i + distance]
                rows[i], rows[i + distance] = (memory.shuffle(a, b, picks) for picks in pair)
        for i, value in zip((0, 2, 1, 3, 4, 6, 5, 7), rows, strict=True):
            builder.store(
                value, memory.halves(out, memory.along(row, step, lane + i))[part], align=4
            )


def _clear(memory: Memory, data: Any, first: Any, count: Any) -> None:
    zero = Complex(memory.builder, _HALF(None), _HALF(None))
    with cgutils.for_range(memory.builder, count) as loop:
        memory.write(data, memory.builder.add(first, loop.index), zero)


def _convolve(memory: Memory, data: Any, first: Any, hop: Any, phases: Any, *rest: Any) -> None:
    """Set `out[target + i hop]` to Σ taps[t] data[first + i hop + t hop / phases], for i < 8.

    Taps that lie whole hops apart meet the same vectors, so five of them share their loads.
    """
    builder, (taps, n_blocks, out, target) = memory.builder, rest
    totals = [cgutils.alloca_once_value(builder, _HALF(None)) for _ in range(8)]
    with cgutils.for_range(builder, n_blocks) as block, cgutils.for_range(builder, phases) as phase:
        start = memory.along(builder.add(first, phase.index), builder.mul(block.index, hop), 5)
        places = (memory.at(FLAT, data, memory.along(start, hop, i), _HALF) for i in range(12))
        x = [builder.load(place, align=4) for place in places]
        tap = memory.along(phase.index, builder.mul(block.index, phases), 5)
        for k in range(5):
            weight = memory.repeat(
                builder.load(memory.at(FLAT, taps, memory.along(tap, phases, k))), LANES
            )
            for i, total in enumerate(totals):
                builder.store(multiply_add(builder, x[i + k], weight, builder.load(total)), total)
    for i, total in enumerate(totals):
        builder.store(
            builder.load(total), memory.at(FLAT, out, memory.along(target, hop, i), _HALF), align=4
        )


open_plain, open_all, open_halved, open_quartered = map(opening, (None, 1, 2, 4))
pass_of_2, pass_of_4, pass_of_6 = map(middle, (2, 4, 6))
split_36 = instruction(_split_36, _ROWS, INDEX, INDEX)
close_6, close_9 = (closing(radix, compete=False) for radix in (6, 9))
compete_6, compete_9 = (closing(radix, compete=True) for radix in (6, 9))
turn = instruction(_turn, _ROWS, INDEX, _ROWS, INDEX, INDEX)
convolve = instruction(_convolve, FLAT, INDEX, INDEX, INDEX, FLAT, INDEX, FLAT, INDEX)
clear = instruction(_clear, _ROWS, INDEX, INDEX)
