"""Burg's recursion, compiled."""

from gaitkit._arrays import Array
from gaitkit.transforms._compiled import cached_njit

# Below this share of the signal's energy, the prediction errors are rounding errors.
_NEGLIGIBLE = 1e-14


# Reordering the sums lets them use vector instructions. Each row is still computed by itself.
# The loops are written out because NumPy's expressions take numba seconds to compile.
@cached_njit(error_model="numpy", fastmath={"contract", "reassoc"})
def fit_rows(rows: Array, coefficients: Array, variance: Array, backward: Array) -> None:
    """Fill `coefficients` and `variance`, which start as zeros. The other two are overwritten."""
    n_times, order = rows.shape[1], coefficients.shape[1]
    for row in range(len(rows)):
        forward, fitted, least = rows[row], coefficients[row], 0.0
        for t in range(n_times):
            backward[t] = forward[t]
            least += _NEGLIGIBLE * forward[t] * forward[t]
        for stage in range(order):
            ahead, behind = forward[stage + 1 :], backward[: n_times - stage - 1]
            cross = energy = 0.0
            for t in range(len(ahead)):
                cross += ahead[t] * behind[t]
                energy += ahead[t] * ahead[t] + behind[t] * behind[t]
            if energy <= least:
                break
            reflection = 2 * cross / energy
            for t in range(len(ahead)):
                ahead[t], behind[t] = (
                    ahead[t] - reflection * behind[t],
                    behind[t] - reflection * ahead[t],
                )
            for lag in range((stage + 1) // 2):
                near, far = fitted[lag], fitted[stage - 1 - lag]
                fitted[lag] = near - reflection * far
                fitted[stage - 1 - lag] = far - reflection * near
            fitted[stage] = reflection
            variance[row] = max(1 - reflection * reflection, 0.0) * energy / (2 * len(ahead))
