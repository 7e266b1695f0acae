"""The steps of `_adtfd_loops`, in vector instructions. A row is as wide as a register.

The transform is that of `_fourier`, with other work joined to its first pass, of radix 8, and
to its last. After the first, the k-th eighth of the rows holds all that is needed for the
outputs k, k + 8, ..., so a time step skips whole eighths, and changes no bit of the others.
The usual length, 288, is 8 × 6 × 6. Its `passes` are None: so its strides are constants, and the
other radices are not compiled.
"""

from collections.abc import Callable
from itertools import islice

from .._fourier._butterflies import butterfly, one_pass, rotated, run_passes
from .._fourier._vectors import WIDTH, Array, Complex, Emitter, Index, Vector, step

_TAPS, _OUTPUTS = 5, 8  # of a block of the convolution; together they fill the registers


def _eighth(length: Index, passes: Array | None) -> Index | int:
    return 36 if passes is None else length // 8


@step(WIDTH)
def first_pass(
    emit: Emitter, rows: Array, first: Index, length: Index, passes: Array | None, turns: Array
) -> None:
    """In place, on the rows from `first`."""
    one_pass(emit, 8, rows.from_row(first), _eighth(length, passes), turns, 0)


@step(WIDTH)
def filtering_pass(
    emit: Emitter,
    spectrum: Array,
    source: Index,
    kernels: Array,
    start: Index,
    stride: Index,
    rows: Array,
    first: Index,
    length: Index,
    passes: Array | None,
    turns: Array,
    every: Index,
) -> None:
    """The first pass over a spectrum times a kernel's, which makes each `every`-th eighth.

    The inputs of a butterfly lie together, from the row `source` and the weight `start` on.
    """
    span = _eighth(length, passes)

    def run(n_eighths: int) -> None:
        with emit.loop(span) as j:
            inputs, block = spectrum.from_row(source + 8 * j), rows.from_row(first + j)
            weights = start + 8 * j * stride
            outputs = butterfly(8, inputs.__getitem__, lambda k: kernels.load(weights + k * stride))
            for k, output in islice(outputs, n_eighths):  # they come as 0, 4, 2, 6, then the odd
                block[k * span] = rotated(output, k, turns, 14 * j)

    for case in (1, 2, 4):
        with emit.when(every.equals(case)):
            run(8 // case)


def _later_passes(
    emit: Emitter,
    rows: Array,
    length: Index,
    passes: Array | None,
    roots: Array,
    every: Index | int,
    slots: Array,
    keep: Callable[[Index, Complex], None],
) -> None:
    """Finish each `every`-th eighth, and `keep` each output whose slot is not negative."""
    span = _eighth(length, passes)
    with emit.loop(8 // every) as index:
        first = index * every * span
        eighth = rows.from_row(first)
        if passes is None:
            one_pass(emit, 6, eighth, 6, roots, 0)
        else:
            run_passes(emit, eighth, passes, roots)
        with emit.loop(span // 6) as block:
            inputs = eighth.from_row(6 * block)
            for k, output in butterfly(6, inputs.__getitem__):
                slot = slots.entry(first + 6 * block + k)
                with emit.when(slot >= 0, likely=True):
                    keep(slot, output)


@step(WIDTH)
def finish(
    emit: Emitter,
    rows: Array,
    first: Index,
    length: Index,
    passes: Array | None,
    roots: Array,
    every: Index,
    slots: Array,
    out: Array,
    target: Index,
) -> None:
    """Do the other passes on the rows from `first`; the r-th goes to `out[target + slots[r]]`."""
    keep = out.from_row(target).__setitem__
    _later_passes(emit, rows.from_row(first), length, passes, roots, every, slots, keep)


@step(WIDTH)
def finish_and_compete(
    emit: Emitter,
    rows: Array,
    length: Index,
    passes: Array | None,
    roots: Array,
    slots: Array,
    best: Array,
    target: Index,
    labels: Array | None,
    label: Vector,
) -> None:
    """As `finish`, but keep |real part|, imaginary part and label where the first is largest."""
    winners = best.from_row(target)

    def compete(slot: Index, value: Complex) -> None:
        old, strength = winners[slot], abs(value.real)
        old = Complex(old.real.fenced(), old.imag.fenced())
        wins = strength > old.real
        winners[slot] = Complex(strength.larger(old.real), value.imag.where(wins, old.imag))
        if labels is not None:
            place = (target + slot) * WIDTH
            labels.store(place, label.where(wins, labels.load(place).fenced()))

    _later_passes(emit, rows, length, passes, roots, 1, slots, compete)


@step(WIDTH)
def transpose(
    emit: Emitter,
    source: Array,
    first: Index,
    stride: Index,
    count: Index,
    out: Array,
    target: Index,
    direction: Index,
) -> None:
    """Turn `count` squares of rows, at `first::stride`, into `out[target::direction]`."""
    row_size, half = 2 * WIDTH, WIDTH // 2
    with emit.loop(2 * count) as index:
        square, lane = index // 2, index % 2 * half
        start = (first + square * stride) * row_size + lane
        place = (target + index * half * direction) * row_size
        for part in (0, WIDTH):
            for i, column in enumerate(source.columns(start + part, row_size)):
                out.store(place + direction * (i * row_size) + part, column)


@step(WIDTH)
def clear(emit: Emitter, rows: Array, first: Index, count: Index) -> None:
    with emit.loop(count) as row:
        rows[first + row] = Complex(emit.zero, emit.zero)


@step(WIDTH)
def convolve_block(
    emit: Emitter,
    data: Array,
    first: Index,
    hop: Index,
    phases: Index,
    taps: Array,
    out: Array,
    target: Index,
) -> None:
    """Set `out[target + i hop]` to Σ taps[t] data[first + i hop + t hop / phases], for i < 8.

    Taps that lie whole hops apart meet the same vectors, so five of them share their loads.
    """
    totals = emit.variables(_OUTPUTS)
    with emit.loop(taps.length() // (_TAPS * phases)) as block, emit.loop(phases) as phase:
        start = first + phase + _TAPS * block * hop
        weights = [taps.repeated(phase + (_TAPS * block + k) * phases) for k in range(_TAPS)]
        sums = [totals.load(i * WIDTH) for i in range(_OUTPUTS)]
        for position in range(_OUTPUTS + _TAPS - 1):
            values = data.load(start + position * hop)
            for k, weight in enumerate(weights):
                if 0 <= position - k < _OUTPUTS:
                    sums[position - k] = sums[position - k].plus(values, weight)
        for i, total in enumerate(sums):
            totals.store(i * WIDTH, total)
    for i in range(_OUTPUTS):
        out.store(target + i * hop, totals.load(i * WIDTH))
