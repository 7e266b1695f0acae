"""Banks of band-pass filters, one for each row of an image.

- `_filter_bank`, `_filter_bank_loops`: the power under any family of wavelets, for the
  scalogram and the multitaper image.
- `_gaussian_bank`: Gaussian filters, for reassignment and synchrosqueezing.
- `_reassignment`, `_reassign_loops`, `_squeezed_power_loops`: the moving of their coefficients.
"""
