"""Reproduce the papers' tables and figures: ``python -m benchmarks.reproduction``."""
