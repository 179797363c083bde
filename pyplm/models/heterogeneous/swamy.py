"""Swamy's (1970) random coefficients, in the notation of Hsiao (2014, section 6.2)."""

from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Bools, Floats
from pyplm.errors import PlmError
from pyplm.models.heterogeneous.separate import SeparateFits, named
from pyplm.numerics.least_squares import least_squares_by_group
from pyplm.numerics.linalg import invert
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates

_EXACT_FIT = 1e-26


@dataclass(frozen=True, eq=False)
class Swamy:
    """The coefficients' estimated `mean` and covariance `delta`, and each group's prediction."""

    mean: Estimates
    delta: Floats
    predictions: Floats
    prediction_covariances: Floats
    homogeneity: float
    homogeneity_df: int


def swamy(fits: SeparateFits, x: Floats, y: Floats) -> Swamy:
    """GLS over the groups' coefficients b[i], whose covariances are Delta + V[i]."""
    if (exact := fits.variances <= _EXACT_FIT * fits.groups.means(y**2)).any():
        raise PlmError(
            f"The regression fits exactly for {named(fits.groups, exact)}, so there is no error "
            "variance to weight it by. Leave them out with subset=."
        )
    sampling, counted = fits.covariances, int(fits.kept.sum())
    if not fits.kept.all() and Quirk.SWAMY_MISSING_COEFFICIENTS.applies():
        sampling, counted = _covariances_from_some_rows(fits, x), fits.kept.size
    delta = _dispersion(fits.deviations, sampling)
    mean = _weighted_mean(fits, inverses_where_kept(delta + fits.covariances, fits.kept))
    # The best linear predictor moves from the mean towards b[i] by this share (Poi 2003).
    share = delta @ inverses_where_kept(delta + sampling, fits.kept)
    gaps = (fits.coefficients - mean.values)[..., None]
    spread = share @ (fits.covariances - mean.covariance) @ share.swapaxes(1, 2)
    return Swamy(
        mean=mean,
        delta=delta,
        predictions=mean.values + (share @ gaps)[..., 0],
        prediction_covariances=mean.covariance + spread,
        homogeneity=_homogeneity(fits, inverses_where_kept(sampling, fits.kept)),
        homogeneity_df=counted - len(fits.names),
    )


def _covariances_from_some_rows(fits: SeparateFits, x: Floats) -> Floats:
    """plm picks rows as well as columns with the flags of the kept coefficients, recycled."""
    groups = fits.groups
    rows = fits.kept[groups.codes, groups.positions() % len(fits.names)]
    part = least_squares_by_group(x * rows[:, None] * fits.kept[groups.codes], x[:, 0], groups)
    usable = (part.kept == fits.kept).all(axis=1)  # Elsewhere plm stops.
    return np.where(
        usable[:, None, None], part.unscaled * fits.variances[:, None, None], fits.covariances
    )


def _dispersion(deviations: Floats, sampling: Floats) -> Floats:
    """The spread of the b[i], less their sampling variance if that leaves it a covariance."""
    observed = deviations.T @ deviations / (len(deviations) - 1)
    noise = sampling.mean(axis=0)
    scale = np.sqrt(np.diag(noise))
    corrected = observed - noise
    is_covariance = np.linalg.eigvalsh(corrected / np.outer(scale, scale))[0] >= 0
    return np.asarray(corrected if is_covariance else observed)


def inverses_where_kept(stack: Floats, kept: Bools) -> Floats:
    """Invert each matrix on its kept rows and columns, with zeros in the others."""
    both = kept[:, :, None] & kept[:, None, :]
    return np.asarray(np.linalg.inv(np.where(both, stack, np.eye(kept.shape[1]))) * both)


def _weighted_mean(fits: SeparateFits, weights: Floats) -> Estimates:
    covariance = invert(weights.sum(axis=0), "The precision of the mean coefficients")
    total = np.einsum("gij,gj->i", weights, fits.coefficients)
    return Estimates(fits.names, covariance @ total, covariance)


def _homogeneity(fits: SeparateFits, precisions: Floats) -> float:
    """The distance of the b[i] from the estimate that would be best if they were all one."""
    gaps = fits.coefficients - _weighted_mean(fits, precisions).values
    return float(np.einsum("gi,gij,gj->", gaps, precisions, gaps))
