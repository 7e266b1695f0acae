"""Cross-validate classifiers, regressors and detectors, report their scores, and test whether one
model is better than another.
"""

from ._compare import Difference, compare
from ._evaluate import evaluate
from ._event_folds import evaluate_detector
from ._event_scores import EventScores, score_events
from ._regression_report import RegressionReport
from ._report import Report
from ._scores import sensitivity_score, sensitivity_scorer, specificity_score, specificity_scorer

__all__ = [
    "Difference",
    "EventScores",
    "RegressionReport",
    "Report",
    "compare",
    "evaluate",
    "evaluate_detector",
    "score_events",
    "sensitivity_score",
    "sensitivity_scorer",
    "specificity_score",
    "specificity_scorer",
]
