"""Bad channels and changed recordings: the check that classifiers and the detector share."""
