"""`QuickRiemann` in batched NumPy alone. `quick_riemann.py` puts this in place of the real one."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from gaitkit.classifiers._riemann import PENALTIES, SHRINKAGE, RiemannClassifier, covariances_in


class BatchedRidge:
    """Each fold's products come from those of all the rows, and serve every labelling."""

    def __init__(self, vectors):
        self.centre = vectors.mean(axis=0)
        self._rows = vectors - self.centre
        self._is_wide = vectors.shape[1] > len(vectors)
        self._gram = self._rows @ self._rows.T if self._is_wide else self._rows.T @ self._rows

    def fit(self, active, folds):
        rows, scores = self._rows, np.empty((len(active), len(PENALTIES)))
        for held in np.unique(folds)[:, None] == folds:
            centred = rows[held] - rows[~held].mean(axis=0)
            scores[held] = centred @ self._weights(active, held, PENALTIES)
        best = np.argmin(np.sum((scores.T - active + active.mean()) ** 2, axis=1))
        return self._weights(active, folds < 0, PENALTIES[[best]])[:, 0], scores[:, best]

    def _weights(self, active, held, penalties):
        rows, target = self._rows[~held], (active[~held] - active[~held].mean()).astype(np.float32)
        mean = rows.mean(axis=0)
        if self._is_wide:
            gram = self._gram[np.ix_(~held, ~held)]
            gram, aim = gram - gram.mean(axis=0) - gram.mean(axis=1)[:, None] + gram.mean(), target
        else:
            gram = (
                self._gram
                - self._rows[held].T @ self._rows[held]
                - len(rows) * np.outer(mean, mean)
            )
            aim = target @ rows
        step = np.trace(gram) / rows.shape[1] * np.eye(len(gram), dtype=np.float32)
        factors = (
            cho_factor(gram + float(p) * step, overwrite_a=True, check_finite=False)
            for p in penalties
        )
        solved = np.column_stack([cho_solve(each, aim, check_finite=False) for each in factors])
        return (rows - mean).T @ solved if self._is_wide else solved


class QuickRiemann(RiemannClassifier):
    _ridge = BatchedRidge

    def predict_each(self, X, labelings, test):
        ridges, said = self._fit_space(self._checked(X)), []
        vectors = np.hstack(self._blocks(self._checked(test)))
        for active in labelings:
            self._fit_weights(ridges, active)
            said.append(vectors @ self.coef_ + self.intercept_ > 0)
        return np.array(said)

    def _blocks(self, features):
        n, whitening = features.shape[1], np.linalg.inv(np.linalg.cholesky(self.reference_))
        whitened = whitening @ covariances_in(features, self.n_bands) @ whitening.mT
        values, axes = np.linalg.eigh(whitened.astype(np.float32))
        logs = axes * np.log((1 - SHRINKAGE) * values + SHRINKAGE)[..., None, :] @ axes.mT
        rows, columns = np.tril_indices(n)
        vectors = logs[..., rows, columns] * np.where(rows == columns, 1, np.sqrt(2)).astype(
            np.float32
        )
        slow = features[..., self.n_bands * n :].astype(np.float32)
        return [block.reshape(len(features), -1) for block in (vectors, slow)]
