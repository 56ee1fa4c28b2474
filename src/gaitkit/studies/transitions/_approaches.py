"""One way from epochs to labels: a method of ours, or a pipeline of the user's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.svm import SVC

from gaitkit._arrays import Array
from gaitkit.classifiers._kernel_svm import WholeKernelSVC
from gaitkit.evaluation import cut_epochs
from gaitkit.studies._core._cache import reused
from gaitkit.studies._core._pipelines import checked_pipelines
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._steps import make_classifier, make_features
from gaitkit.studies.transitions._subject import Trial

_EPOCHS_AT_ONCE = 500  # overlapping epochs take several times the memory of their recording


class Approach(NamedTuple):
    name: str
    pipeline: Any = None
    is_permuted: bool = False
    """Whether only chance is wanted of it, so that its SVM need not be the one that goes live."""

    def features(self, trial: Trial, begins: Array) -> Array:
        """Of the epochs that begin at these times. A user's pipeline gets the epochs themselves."""
        epoch_s = trial.settings.epoch_s
        if self.pipeline is not None:
            return cut_epochs(trial.signal("fft"), trial.sfreq, begins, epoch_s)
        extractor = make_features(self.name, trial.sfreq, trial.settings)
        signal = trial.signal(self.name)
        blocks = np.split(begins, range(_EPOCHS_AT_ONCE, len(begins), _EPOCHS_AT_ONCE))
        epochs = (cut_epochs(signal, trial.sfreq, block, epoch_s) for block in blocks)
        causes = (self.name, extractor.get_params(), epoch_s, signal, begins)
        return reused(lambda: np.concatenate([extractor.transform(b) for b in epochs]), *causes)

    def model(self, settings: Settings, scenario: str) -> Any:
        """Unfitted."""
        if self.pipeline is not None:
            return clone(self.pipeline)
        model = make_classifier(settings, self.name, scenario)
        if self.is_permuted and isinstance(model[-1], SVC):
            model.set_params(svc=WholeKernelSVC(model[-1]))
        return model


def approaches(settings: Settings, pipelines: Mapping[str, Any] | None) -> list[Approach]:
    own = checked_pipelines(pipelines, settings.methods)
    return [*map(Approach, settings.methods), *(Approach(*each) for each in own.items())]
