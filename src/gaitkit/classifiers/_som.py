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
    """Classify by the nearest node of a self-organising (Kohonen) map.

    Each node takes the commonest class of the training samples that are nearest to it.

    Parameters
    ----------
    size : int, default 8
        The map has `size` × `size` nodes. Those that are nearest to no training sample are dropped.
    n_steps : int, default 5000
        How many samples are shown to the map in training.
    balanced : bool, default False
        Whether each class has the same total vote, however many samples it has.
    random_state : int, default 0
        The seed of the first weights and of the order of the samples.

    Attributes
    ----------
    nodes_ : ndarray, shape (nodes, features)
        The nodes that were kept.
    node_classes_ : ndarray, shape (nodes,)
        The class of each node.
    node_shares_ : ndarray, shape (nodes, classes)
        Each class's share of each node's training samples.

    Examples
    --------
    >>> from gaitkit.classifiers import SOMClassifier
    >>> X, y = [[0, 0], [0, 1], [9, 9], [9, 8]], ["rest", "rest", "walk", "walk"]
    >>> SOMClassifier(size=3, n_steps=100).fit(X, y).predict([[1, 1], [8, 8]]).tolist()
    ['rest', 'walk']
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
        """Train the map and label its nodes.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            The training samples. Distances are Euclidean, so give the features similar scales.
        y : array_like, shape (samples,)
            The class of each sample.

        Returns
        -------
        self
            The fitted classifier.
        """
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
        self.node_shares_ = votes[used] / votes[used].sum(axis=1, keepdims=True)
        return self

    def predict(self, X: ArrayLike) -> Array:
        """Classify each sample.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            The samples, scaled as in training.

        Returns
        -------
        ndarray, shape (samples,)
            The class of the nearest node.

        Examples
        --------
        >>> from gaitkit.classifiers import SOMClassifier
        >>> fitted = SOMClassifier(size=3, n_steps=100).fit([[0], [1], [8], [9]], [0, 0, 1, 1])
        >>> fitted.predict([[2], [7]]).tolist()
        [0, 1]
        """
        check_is_fitted(self)
        samples = validate_data(self, X, dtype=np.float64, reset=False)
        return self.node_classes_[pairwise_distances_argmin(samples, self.nodes_)]

    def decision_function(self, X: ArrayLike) -> Array:
        """Score each sample by the training samples that share its nearest node.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            The samples, scaled as in training.

        Returns
        -------
        ndarray, shape (samples,) or (samples, classes)
            With two classes, the second's share less the first's. With more, each one's share.

        Examples
        --------
        >>> from gaitkit.classifiers import SOMClassifier
        >>> fitted = SOMClassifier(size=3, n_steps=100).fit([[0], [1], [8], [9]], [0, 0, 1, 1])
        >>> fitted.decision_function([[2], [7]]).tolist()
        [-1.0, 1.0]
        """
        check_is_fitted(self)
        samples = validate_data(self, X, dtype=np.float64, reset=False)
        shares = self.node_shares_[pairwise_distances_argmin(samples, self.nodes_)]
        return shares[:, 1] - shares[:, 0] if len(self.classes_) == 2 else shares
