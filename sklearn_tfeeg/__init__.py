"""Time-frequency EEG methods as scikit-learn steps."""
