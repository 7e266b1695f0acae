"""A Fourier transform of many sequences at once, for the compiled loops of the other folders.

- `_fft`: its plans and work space.
- `_butterflies`: its arithmetic and its passes.
- `_vectors`: the means to write such steps in vector instructions, and to call them from Numba.
- `_fallback`: the switch to SciPy, should they not compile.

`_fft` and `_fallback` can be imported without Numba. docs/contributing.md explains the design.
"""
