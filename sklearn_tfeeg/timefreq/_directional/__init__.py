"""The two smoothings that turn a Wigner-Ville distribution into the ADTFD.

- `_presmoothing`: a light smoothing, the same in every cell.
- `_directional_bank`: ridge kernels in many directions, of which each cell takes the strongest.
- `_adtfd_loops`, `_adtfd_steps`: the compiled loops of both, and their innermost steps.
"""
