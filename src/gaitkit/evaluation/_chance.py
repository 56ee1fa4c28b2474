"""What guessing would score."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import mannwhitneyu, norm

from gaitkit._errors import InputError


def chance_interval(n_epochs: float, n_classes: int) -> tuple[float, float]:
    """The interval that holds 95% of the success rates that guessing gives.

    It is the adjusted Wald interval around ``(n_epochs / n_classes + 2) / (n_epochs + 4)``, which
    gives the chance levels that Costa-García et al. (2019) print. It assumes independent epochs. If
    they overlap, or come in blocks, guessing can score outside it more often.

    Parameters
    ----------
    n_epochs : float
        The number of epochs that were classified.
    n_classes : int
        The number of equally likely classes.

    Returns
    -------
    low, high : float
        The ends of the interval, from 0 to 1.

    Examples
    --------
    For 720 epochs the paper prints 33.4 ± 3.4%:

    >>> from gaitkit.evaluation import chance_interval
    >>> low, high = chance_interval(720, 3)
    >>> print(f"{(high + low) / 2:.1%} ± {(high - low) / 2:.1%}")
    33.4% ± 3.4%
    """
    if n_epochs <= 0 or n_classes < 1:
        raise InputError("A chance interval needs at least one epoch and one class.")
    centre = (n_epochs / n_classes + 2) / (n_epochs + 4)
    reach = norm.ppf(0.975) * np.sqrt(centre * (1 - centre) / (n_epochs + 4))
    return float(max(centre - reach, 0)), float(min(centre + reach, 1))


def rank_sum_against_chance(rates: ArrayLike, n_epochs: float, n_classes: int) -> float:
    """Wilcoxon's exact one-sided p that runs' success rates beat as many runs of a guesser.

    The guesser's rates, over `n_epochs` each, are evenly spaced quantiles, so nothing is random.
    """
    runs, chance = np.asarray(rates, dtype=float), 1 / n_classes
    quantiles = norm.ppf((np.arange(len(runs)) + 0.5) / len(runs))
    guessed = chance + quantiles * np.sqrt(chance * (1 - chance) / n_epochs)
    return float(mannwhitneyu(runs, guessed, alternative="greater", method="exact").pvalue)
