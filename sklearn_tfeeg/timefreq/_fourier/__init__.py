"""Fourier transforms of 16 sequences at once, for the compiled loops of the other folders.

- `_lanes`, `_lanes_power`: the Numba type that holds one number of each sequence.
- `_fft`, `_fft_loops`: the transform of `_stft` and `_banks`, and its plans.
- `_registers`, `_butterflies`: the transform of `_directional`, which can skip outputs.

Only `_fft` can be imported without Numba.
"""
