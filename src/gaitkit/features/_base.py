"""What the extractors of features share."""

from typing import Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


class EpochTransformer(TransformerMixin, BaseEstimator):
    """Takes each epoch by itself, so nothing is learnt in `fit`."""

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Do nothing, because each epoch is transformed by itself.

        Parameters
        ----------
        X : array_like, shape (epochs, channels, times)
            Not used.
        y : array_like, shape (epochs,), optional
            Not used.

        Returns
        -------
        self
            This transformer.
        """
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags


def as_epochs(X: ArrayLike) -> Array:
    epochs = as_signal(X)
    if epochs.ndim != 3:
        raise InputError(f"Pass epochs of shape (epochs, channels, times), not {epochs.shape}.")
    return epochs
