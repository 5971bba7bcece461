"""Classify multi-view data with few labels and missing views.

SSIMVClassifier is a scikit-learn estimator. The ssimv-bench binary in this
package does its work, in a child process.
"""
from ._classifier import SSIMVClassifier
from ._display import Explanation, Report, SSIMVWarning
from ._scoring import labelled_scorer

__all__ = ["Explanation", "Report", "SSIMVClassifier", "SSIMVWarning",
           "labelled_scorer"]
