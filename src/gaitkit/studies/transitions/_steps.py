"""A method's feature extractor and classifier, to use by themselves."""

from sklearn.base import TransformerMixin
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

from gaitkit.studies._core._method import MethodContext
from gaitkit.studies._core._registry import complete
from gaitkit.studies.transitions._settings import NAME, Settings
from gaitkit.studies.transitions._subject import method_named, signal_of


def make_features(method: str, sfreq: float, settings: Settings) -> TransformerMixin:
    """A method's transformer from epochs, shape (epochs, electrodes, times), to features.

    Parameters
    ----------
    method : str
        "fft", "hht", "stockwell", "riemann" or a plug-in's name. If the method has no features
        of its own, the transformer returns the epochs.
    sfreq : float
        The epochs' sampling rate in hertz.
    settings : Settings
        They give the bands and the transform's options.

    Returns
    -------
    sklearn.base.TransformerMixin
        It takes epochs in microvolts.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.studies import transitions
    >>> epochs = np.random.default_rng(0).normal(size=(4, 9, 200))
    >>> transitions.make_features("fft", 200, transitions.Settings()).transform(epochs).shape
    (4, 27)
    """
    features = method_named(method).features
    return features(_context(method, sfreq, settings)) if features else FunctionTransformer()


def make_classifier(
    settings: Settings,
    method: str = "stockwell",
    scenario: str = "offline",
    *,
    sfreq: float = 500.0,
) -> Pipeline:
    """A method's unfitted classifier. Any scaling is inside it, so is learnt in training alone.

    Parameters
    ----------
    settings : Settings
        They give the kind of classifier and its options.
    method : str, default "stockwell"
        "fft", "hht", "stockwell", "riemann" or a plug-in's name.
    scenario : {"offline", "pseudo_online"}, default "offline"
        Where it will be used. "riemann" sets its threshold differently in each.
    sfreq : float, default 500.0
        The epochs' sampling rate in hertz, for a plug-in whose classifier takes epochs.

    Returns
    -------
    sklearn.pipeline.Pipeline
        It classifies what the transformer of `make_features` returns.

    Examples
    --------
    >>> from gaitkit.studies import transitions
    >>> list(transitions.make_classifier(transitions.Settings()).named_steps)
    ['logpower', 'standardscaler', 'svc']
    """
    return method_named(method).classifier(_context(method, sfreq, settings, scenario))


def _context(
    method: str, sfreq: float, settings: Settings, scenario: str = "offline"
) -> MethodContext[Settings]:
    settings = complete(settings, NAME)
    names = signal_of(method_named(method), settings).electrodes or settings.electrodes
    return MethodContext(sfreq, list(names), settings, scenario)
