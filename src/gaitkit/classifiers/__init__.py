"""scikit-learn estimators that scikit-learn itself lacks."""

from gaitkit.classifiers._log_power import LogPower
from gaitkit.classifiers._som import SOMClassifier

__all__ = ["LogPower", "SOMClassifier"]
