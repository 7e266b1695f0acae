"""Slow, literal forms of the distributions."""

import numpy as np
from scipy.signal import fftconvolve, hilbert


def lag_products(x, n_freqs):
    """Return the lags and z[n + m] conj(z[n - m]) for each, with zeros outside the epoch."""
    n_times = len(x)
    z = np.pad(hilbert(x - np.mean(x)), n_freqs)
    lags = np.array([m for m in range(-n_freqs, n_freqs) if abs(m) < n_freqs / 2])
    n = n_freqs + np.arange(n_times)
    return lags, np.array([z[n + m] * z[n - m].conj() for m in lags])


def lags_to_freqs(lags, products, n_freqs):
    return (np.exp(-2j * np.pi * np.outer(np.arange(n_freqs), lags) / n_freqs) @ products).real


def wvd(x, n_freqs=256):
    return lags_to_freqs(*lag_products(x, n_freqs), n_freqs)


def ridge_kernels(a, b, kernel_size, n_angles):
    x, y = np.meshgrid(np.linspace(-1, 1, kernel_size), np.linspace(-1, 1, kernel_size))
    for theta in np.arange(n_angles) * np.pi / n_angles:
        u = x * np.cos(theta) - y * np.sin(theta)
        v = x * np.sin(theta) + y * np.cos(theta)
        kernel = (1 - b**2 * v**2) * np.exp(-(a**2 * u**2 + b**2 * v**2) / 2)
        yield kernel / np.abs(kernel).sum()


def adtfd(x, a=3, b=12, kernel_size=65, n_angles=60, presmooth=0.25, n_freqs=256, clip=True):
    smoothed = wvd(x, n_freqs)
    if presmooth is not None:
        h = np.cosh(np.arange(-100, 101)) ** (-2 * presmooth)
        smoothed = fftconvolve(smoothed, np.outer(h, h) / h.sum() ** 2, "same")
    strongest, out = np.full(smoothed.shape, -1.0), np.zeros(smoothed.shape)
    for kernel in ridge_kernels(a, b, kernel_size, n_angles):
        strength = np.abs(fftconvolve(np.abs(smoothed), kernel, "same"))
        out = np.where(strength > strongest, fftconvolve(smoothed, kernel, "same"), out)
        strongest = np.maximum(strongest, strength)
    return np.maximum(out, 0) if clip else out


def spectrogram(x, window, n_freqs, time_step):
    padded = np.pad(x - np.mean(x), len(window))
    rotation = np.exp(-1j * np.pi * np.outer(range(n_freqs), range(len(window))) / n_freqs)
    starts = len(window) + np.arange(0, len(x), time_step) - len(window) // 2
    frames = np.array([padded[start : start + len(window)] * window for start in starts])
    return np.abs(rotation @ frames.T) ** 2 / np.sum(window**2)


def hilbert_spectrum(modes, n_freqs):
    image = np.zeros((n_freqs, modes.shape[1]))
    for z in hilbert(modes):
        cycles_per_sample = np.gradient(np.unwrap(np.angle(z))) / (2 * np.pi)
        for n, row in enumerate(np.rint(cycles_per_sample * 2 * n_freqs).astype(int)):
            if 0 <= row < n_freqs:
                image[row, n] += abs(z[n])
    return image


def relative_error(result, expected):
    return np.linalg.norm(result - expected) / np.linalg.norm(expected)
