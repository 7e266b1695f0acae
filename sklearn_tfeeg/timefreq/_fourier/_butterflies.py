"""The inverse Fourier transform, unscaled, by decimation in frequency; `_fft` plans it.

A butterfly is a short transform that is held in registers from its loads to its stores.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from ._vectors import Array, Complex, Emitter, Index, Vector, step

Outputs = Iterator[tuple[int, Complex]]


def butterfly(
    radix: int, x: Callable[[int], Complex], weight: Callable[[int], Vector] | None = None
) -> Outputs:
    """Transform x(0), x(1), ... for a radix of 2, 3, 4, 5, 6 or 8; an even one may have weights.

    Each input is read as late, and each output yielded as early, as can be: that frees registers.
    All inputs are read before the first output, which may so take the place of one.
    """
    if radix % 2:
        yield from enumerate({3: _three, 5: _five}[radix]([x(k) for k in range(radix)]))
        return
    half, sums, differences = radix // 2, [], []
    for k in range(half):
        if weight is None:
            first, second = x(k), x(k + half)
            sums.append(first + second)
            differences.append(first - second)
        else:
            first, second, factor = x(k).scaled(weight(k)), x(k + half), weight(k + half)
            sums.append(first.plus(second, factor))
            differences.append(first.plus(second, -factor))
    if radix == 2:
        yield from enumerate([*sums, *differences])
        return
    for k, output in butterfly(half, sums.__getitem__):
        yield 2 * k, output
    yield from _odd_outputs(differences)


def _odd_outputs(d: Sequence[Complex]) -> Outputs:
    """Those of a butterfly of 4, 6 or 8, from the differences of its two halves."""
    if len(d) == 2:
        yield 1, d[0] + d[1].times_i()
        yield 3, d[0] - d[1].times_i()
    elif len(d) == 3:  # 2 and 3 share no factor, so this order needs no rotations
        yield from zip((3, 5, 1), _three([d[0], d[1].scaled(-1), d[2]]), strict=True)
    else:
        for k, combine in ((1, Complex.__add__), (3, Complex.__sub__)):
            even, odd = combine(d[0], d[2].times_i()), combine(d[1], d[3].times_i())
            odd = combine(odd.times_i(), odd)  # turned by k eighths, and longer by √2
            yield k, even.plus(odd, 0.5**0.5)
            yield k + 4, even.plus(odd, -(0.5**0.5))


def _three(x: Sequence[Complex]) -> list[Complex]:
    total, turned = x[1] + x[2], (x[1] - x[2]).times_i()
    first, middle, sine = x[0] + total, x[0].plus(total, -0.5), 3**0.5 / 2
    return [first, middle.plus(turned, sine), middle.plus(turned, -sine)]


def _five(x: Sequence[Complex]) -> list[Complex]:
    outer_sum, inner_sum = x[1] + x[4], x[2] + x[3]
    outer_difference, inner_difference = x[1] - x[4], x[2] - x[3]
    y = {0: x[0] + outer_sum + inner_sum}
    for k in (1, 2):
        angle = 2 * math.pi * k / 5
        middle = x[0].plus(outer_sum, math.cos(angle)).plus(inner_sum, math.cos(2 * angle))
        sine = math.sin(angle)
        turned = outer_difference.plus(inner_difference, math.sin(2 * angle) / sine).times_i()
        y[k], y[5 - k] = middle.plus(turned, sine), middle.plus(turned, -sine)
    return [y[k] for k in range(5)]


def rotated(output: Complex, k: int, roots: Array, first_root: Index) -> Complex:
    """Output k of a butterfly, turned as the next pass needs it; see `_fft.pass_roots`."""
    return output * roots.repeated_pair(first_root + 2 * (k - 1)) if k else output


def one_pass(
    emit: Emitter, radix: int, block: Array, span: Index | int, roots: Array, root: Index | int
) -> None:
    """Cut a block of `radix * span` rows into `radix` transforms of `span` rows, in place."""
    with emit.loop_in_parts(span) as j:
        rows = block.from_row(j)
        for k, output in butterfly(radix, lambda i: rows[i * span]):
            rows[k * span] = rotated(output, k, roots, root + 2 * (radix - 1) * j)


def _last_pass(emit: Emitter, radix: int, blocks: Array, n_blocks: Index) -> None:
    """A pass with a span of 1, which needs no rotations."""
    with emit.loop_in_parts(n_blocks) as index:
        block = blocks.from_row(radix * index)
        for k, output in butterfly(radix, block.__getitem__):
            block[k] = output


def run_passes(emit: Emitter, rows: Array, passes: Array, roots: Array) -> None:
    """Do a table of passes from `_fft.plan_passes`, in place."""
    with emit.loop(passes.length() // 5) as index:
        radix, first, n_blocks, span, root = (passes.entry(5 * index + i) for i in range(5))
        blocks = rows.from_row(first)
        with emit.either(span.equals(1), (radix % 4).equals(0)) as (last, other):
            with last:
                for size in (4, 8):
                    with emit.when(radix.equals(size)):
                        _last_pass(emit, size, blocks, n_blocks)
            with other:
                for size in (2, 3, 4, 5, 8):
                    with emit.when(radix.equals(size)), emit.loop(n_blocks) as block:
                        one_pass(
                            emit, size, blocks.from_row(block * span * size), span, roots, root
                        )


# inverse_fft(rows, plan.passes, plan.roots) leaves output k in the row plan.places[k].
inverse_fft = step()(run_passes)
