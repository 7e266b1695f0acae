"""The Wigner-Ville distribution, from which `QuadraticTFD` and the ADTFD start.

- `_wigner`: the analytic signal, its lag products and their transform.
- `_kernels`: the kernels that turn it into the other distributions of Cohen's class.
"""
