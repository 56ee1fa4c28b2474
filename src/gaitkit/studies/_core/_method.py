"""The contract of a decoding method: from a signal to epochs, to features, to labels."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, Self

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit._validation import Strict
from gaitkit.studies._core._description import Description
from gaitkit.studies._settings import BaseSettings, SettingsT

COMPARISONS = "comparisons"
_TAKEN_BY_CONTROLS = ("all", "muscle", "motion", "time")


class Classifier(Protocol):
    """As in scikit-learn."""

    def fit(self, X: Array, y: Array, /) -> object: ...
    def predict(self, X: Array, /) -> Array: ...


class Transformer(Protocol):
    """As in scikit-learn, but it is never fitted."""

    def transform(self, X: Array, /) -> Array: ...
    def get_params(self) -> dict[str, object]: ...


class Adapter(Protocol):
    """Follows one recording's features, without their labels."""

    def partial_fit(self, X: Array, /) -> object: ...
    def transform(self, X: Array, /) -> Array: ...


class Signal(NamedTuple):
    """Which signal a method's epochs are cut from. It is always in microvolts.

    Parameters
    ----------
    preprocessed : bool
        Whether the study's own spatial filter or cleaning is applied. If not, the signal is as
        recorded.
    electrodes : sequence of str, optional
        By default those of the study's `electrodes`. For a signal that is not preprocessed, the
        study also prefers those over the sensorimotor cortex.
    highpass_hz : float, optional
        A further causal Butterworth high-pass: of order 4 after preprocessing, and else of order
        2, which distorts slow potentials less.
    decompose : callable, optional
        From the continuous signal, shape (electrodes, times), and its rate, to components of
        shape (electrodes, components, times). Each becomes a channel of the epochs. This is
        only for a preprocessed signal, and `transitions` refuses it.
    bands_setting : str, optional
        The name of a setting that lists bands. A recording too slow for them is refused.

    Examples
    --------
    >>> from gaitkit.studies import get_method, transitions
    >>> get_method("fft").signal(transitions.Settings()).highpass_hz
    0.2
    """

    preprocessed: bool = True
    electrodes: Sequence[str] | None = None
    highpass_hz: float | None = None
    decompose: Callable[[Array, float], Array] | None = None
    bands_setting: str | None = None


@dataclass(frozen=True)
class MethodContext(Generic[SettingsT]):
    """What a method is told when it makes its features or its classifier.

    Parameters
    ----------
    sfreq : float
        The epochs' sampling rate in hertz.
    ch_names : list of str
        The electrode of each of their channels.
    settings : BaseSettings
        The study's settings, which include the method's own.
    scenario : str
        The evaluation that it is for, such as "offline" or "pseudo_online".
    false_rate : float, optional
        If the threshold is to be tuned, the most false detections for each idle epoch. gaitkit
        tunes it, unless the method says that it `tunes_threshold` itself.
    consecutive : int
        How many active labels in a row make one such detection.
    pool : sequence of mappings
        For the classifier of a method that has a `share`: each other person's, for this detector.
    classes : sequence of str
        The conditions' names, in the order of their labels. It is empty for a detector, which
        tells active from idle.
    """

    sfreq: float
    ch_names: list[str]
    settings: SettingsT
    scenario: str = "offline"
    false_rate: float | None = None
    consecutive: int = 1
    pool: Sequence[Mapping[str, Array]] = ()
    classes: Sequence[str] = ()


class SavedClassifier(Strict):
    """A fitted classifier as plain data, for `gaitkit train` and `gaitkit live`.

    It is a frozen pydantic model. Give it fields that JSON can hold, so that loading a decoder
    never runs code.
    """

    @classmethod
    @abstractmethod
    def from_fitted(cls, fitted: Classifier) -> Self:
        """Take the numbers out of a fitted classifier.

        Parameters
        ----------
        fitted : classifier
            What the method's `classifier` made, after `fit`.
        """

    @abstractmethod
    def is_active(self, features: Array) -> bool:
        """What the fitted classifier's `predict` would say of one epoch.

        Parameters
        ----------
        features : ndarray
            The epoch's features; or the epoch itself, if the method has no `features`.
        """

    def decision_value(self, features: Array) -> float:
        """What the fitted classifier's `decision_function` would give one epoch.

        If it has none, the probability of active. A tuned threshold and the state filter need it.

        Parameters
        ----------
        features : ndarray
            As for `is_active`.
        """
        raise NotImplementedError

    def check(self, context: MethodContext[Any]) -> None:
        """Raise `ValueError` if the numbers do not suit the decoder that they were loaded with.

        Parameters
        ----------
        context : MethodContext
            The decoder's rate, electrodes and settings.
        """


@dataclass(frozen=True, eq=False)
class Method(Generic[SettingsT]):
    """One way from epochs to labels. Packages add theirs in the entry points `gaitkit.methods`.

    Parameters
    ----------
    name : str
        Its name in a manifest and in the results.
    classifier : callable
        From a `MethodContext` to a new, unfitted scikit-learn classifier. Its labels are True for
        active, or for the second of two conditions. More conditions are numbered from 0.
        Everything that is learnt belongs in it. If its `fit` takes `groups`, it is given each
        epoch's trial.
    features : callable, optional
        From a `MethodContext` to a scikit-learn transformer of epochs, shape (epochs, channels,
        times), that takes each epoch by itself. It is never fitted, and so runs only once for
        all folds and permutations. Without it, the classifier is given the epochs.
    signal : callable, optional
        From the settings to the `Signal` that it sees. By default it is the FFT's signal in
        `transitions` and `conditions`, and that of `riemann` in `premovement`.
    settings : type, optional
        A subclass of `BaseSettings` with its own settings, which join the study's. Begin their
        names with the method's, as in `csp_components`.
    studies, scenarios : tuple of str, optional
        The studies and scenarios that it supports. By default, all that take methods. Among the
        studies, "comparisons" stands for `conditions` and every other `comparison_study`.
    saved : type, optional
        A subclass of `SavedClassifier`. Without it the method cannot run live.
    label, colour : str, optional
        Its name and colour in figures.
    describe : callable, optional
        From the settings to its `Description`, for the methods paragraph of a cohort's report.
    tunes_threshold : bool
        Whether its classifier sets its own threshold for the context's `false_rate`. If not,
        gaitkit sets it, for which the classifier needs `decision_function` or `predict_proba`.
    adapter : callable, optional
        From a `MethodContext` to a new object that adapts the `features` to one recording,
        without labels. Its `partial_fit` is given the epochs' features in the order of time, and
        its `transform` then gives the classifier's input. It never sees later signal.
    share : callable, optional
        From a `MethodContext`, one person's features and their labels, to a few named arrays:
        what other people's classifiers learn from that person. It is computed once, and arrives
        in their context's `pool`. Caps and rates may differ between people. In the scenario
        `uncalibrated`, the classifier is fitted to no epochs, and has the pool alone.
    phase_detectors : bool
        Whether its classifier is quick enough for the state filter to fit one for each phase of
        an event, about ten in all. The filter is then also its default `state_rule`. Only
        `transitions` uses this, `adapter` and `share`.

    Examples
    --------
    >>> from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    >>> from gaitkit.features import FFTFeatures
    >>> from gaitkit.studies import Method
    >>> alpha = Method(
    ...     "alpha",
    ...     classifier=lambda context: LinearDiscriminantAnalysis(),
    ...     features=lambda context: FFTFeatures(context.sfreq, [(8, 13)]),
    ... )
    >>> alpha.name, alpha.saved
    ('alpha', None)
    """

    name: str
    classifier: Callable[[MethodContext[SettingsT]], Classifier]
    features: Callable[[MethodContext[SettingsT]], Transformer] | None = None
    signal: Callable[[SettingsT], Signal] | None = None
    settings: type[SettingsT] | None = None
    studies: tuple[str, ...] | None = None
    scenarios: tuple[str, ...] | None = None
    saved: type[SavedClassifier] | None = None
    label: str | None = None
    colour: str | None = None
    describe: Callable[[SettingsT], Description] | None = None
    tunes_threshold: bool = False
    adapter: Callable[[MethodContext[SettingsT]], Adapter] | None = None
    share: Callable[[MethodContext[SettingsT], Array, Array], Mapping[str, Array]] | None = None
    phase_detectors: bool = False

    @classmethod
    def from_function(
        cls, name: str, function: Callable[[float, list[str]], Classifier]
    ) -> "Method[BaseSettings]":
        """The method that an entry point makes when it names only a function.

        Parameters
        ----------
        name : str
        function : callable
            From `sfreq` and `ch_names` to a new scikit-learn classifier of epochs, shape (epochs,
            electrodes, times).

        Examples
        --------
        >>> from mne.decoding import Vectorizer
        >>> from sklearn.linear_model import RidgeClassifier
        >>> from sklearn.pipeline import make_pipeline
        >>> from gaitkit.studies import Method
        >>> def ridge(sfreq, ch_names):
        ...     return make_pipeline(Vectorizer(), RidgeClassifier())
        >>> Method.from_function("ridge", ridge).name
        'ridge'
        """
        return Method(name, lambda context: function(context.sfreq, list(context.ch_names)))


AnyMethod = Method[Any]


def is_usable_name(name: object) -> bool:
    return bool(re.fullmatch(r"\w[\w .+-]*", str(name))) and name not in _TAKEN_BY_CONTROLS


def scenarios_of(method: AnyMethod, asked: Sequence[str], offered: Sequence[str]) -> list[str]:
    """Those that are asked for and supported; or, if none is, the first that is supported."""
    declared = method.scenarios or offered
    # Another day asks no more of a method than another trial does.
    supported = [
        s for s in offered if s in declared or (s == "cross_session" and "offline" in declared)
    ]
    if not supported:
        raise InputError(f"The method {method.name} supports no scenario of this study.")
    return [each for each in asked if each in supported] or supported[:1]
