"""Slow, literal forms of the texture descriptors."""

import numpy as np

OFFSETS = {0: (0, 1), 45: (1, 1), 90: (1, 0), 135: (1, -1)}


def cooccurrence(image, levels, offset):
    counts = np.zeros((levels, levels))
    for (row, column), level in np.ndenumerate(image):
        other_row, other_column = row + offset[0], column + offset[1]
        if other_row < image.shape[0] and 0 <= other_column < image.shape[1]:
            counts[level, image[other_row, other_column]] += 1
    return counts / counts.sum()


def bits(p):
    return -sum(share * np.log2(share) for share in np.ravel(p) if share > 0)


def haralick(p):
    """The first 13 features of Haralick, Shanmugam and Dinstein (1973), levels from 0."""
    i, j = np.indices(p.shape)
    px, py = p.sum(axis=1), p.sum(axis=0)
    mean_i, mean_j = (i * p).sum(), (j * p).sum()
    var_i, var_j = ((i - mean_i) ** 2 * p).sum(), ((j - mean_j) ** 2 * p).sum()
    k = np.arange(2 * len(p))
    sums = np.array([p[i + j == value].sum() for value in k])
    gaps = np.array([p[abs(i - j) == value].sum() for value in k])
    hxy1 = -(p[p > 0] * np.log2(np.outer(px, py)[p > 0])).sum()
    return [
        (p**2).sum(),
        ((i - j) ** 2 * p).sum(),
        ((i * j * p).sum() - mean_i * mean_j) / np.sqrt(var_i * var_j),
        var_i,
        (p / (1 + (i - j) ** 2)).sum(),
        k @ sums,
        (k - k @ sums) ** 2 @ sums,
        bits(sums),
        bits(p),
        (k - k @ gaps) ** 2 @ gaps,
        bits(gaps),
        (bits(p) - hxy1) / max(bits(px), bits(py)),
        np.sqrt(1 - np.exp(-2 * np.log(2) * (bits(np.outer(px, py)) - bits(p)))),
    ]


def lbp_counts(image):
    ring = [(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1)]
    counts = np.zeros(256)
    for r in range(1, image.shape[0] - 1):
        for c in range(1, image.shape[1] - 1):
            brighter = [image[r + dr, c + dc] >= image[r, c] for dr, dc in ring]
            counts[sum(2**bit for bit in range(8) if brighter[bit])] += 1
    return counts


def tfcm_codes(image, tolerance):
    pairs = [(a, b) for a in range(1, 5) for b in range(a, 5)]
    products = sorted({a * b for a in range(1, 11) for b in range(1, 11)})

    def line_class(r, c, dr, dc):
        first = int(image[r, c]) - int(image[r - dr, c - dc])
        second = int(image[r + dr, c + dc]) - int(image[r, c])
        n_flat = (abs(first) <= tolerance) + (abs(second) <= tolerance)
        return 3 - n_flat if n_flat else 3 if first * second > 0 else 4

    def number(r, c, *lines):
        return 1 + pairs.index(tuple(sorted(line_class(r, c, *line) for line in lines)))

    return np.array(
        [
            [
                products.index(number(r, c, (0, 1), (1, 0)) * number(r, c, (1, 1), (1, -1)))
                for c in range(1, image.shape[1] - 1)
            ]
            for r in range(1, image.shape[0] - 1)
        ]
    )
