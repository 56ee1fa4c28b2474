"""A self-organising map used as a classifier."""

from typing import Self

import numpy as np
from minisom import MiniSom
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import pairwise_distances_argmin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from gaitkit._arrays import Array


class SOMClassifier(ClassifierMixin, BaseEstimator):
    """Fit a Kohonen map, label each node by the samples that it wins, predict by nearest node.

    Parameters
    ----------
    size : int
        The map has `size` × `size` nodes. Those that win no training sample are dropped.
    n_steps : int
        Samples shown to the map in training.
    balanced : bool
        Whether each class has the same total vote.
    random_state : int
    """

    def __init__(
        self,
        size: int = 8,
        n_steps: int = 5000,
        balanced: bool = False,
        random_state: int = 0,
    ) -> None:
        self.size = size
        self.n_steps = n_steps
        self.balanced = balanced
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        samples, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        n_features = samples.shape[1]
        grid = MiniSom(
            self.size, self.size, n_features, sigma=self.size / 4, random_seed=self.random_state
        )
        grid.random_weights_init(samples)
        grid.train(samples, self.n_steps, random_order=True)

        nodes = grid.get_weights().reshape(-1, n_features)
        votes = np.zeros((len(nodes), len(self.classes_)))
        winners = pairwise_distances_argmin(samples, nodes)
        np.add.at(votes, (winners, codes), 1)
        if self.balanced:
            votes /= votes.sum(axis=0)
        used = votes.any(axis=1)
        self.nodes_, self.node_classes_ = nodes[used], self.classes_[votes[used].argmax(axis=1)]
        return self

    def predict(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        samples = validate_data(self, X, dtype=np.float64, reset=False)
        return self.node_classes_[pairwise_distances_argmin(samples, self.nodes_)]
