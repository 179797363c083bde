"""A system as one regression with spherical errors, whose size does not depend on the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from pyplm.arrays import Floats, Ints, side_by_side, take_rows
from pyplm.errors import PlmError
from pyplm.numerics.least_squares import least_squares, two_stage
from pyplm.numerics.linalg import restrict, sum_of_squares


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of all the equations. `responses` has a column for each, and the lists a matrix.

    `instruments` is empty when no equation has any.
    """

    responses: Floats
    regressors: list[Floats]
    instruments: list[Floats]

    def _of_parts(self, parts: Sequence[Floats]) -> "Block":
        count = len(self.regressors)
        return Block(parts[0], list(parts[1 : count + 1]), list(parts[count + 1 :]))

    @property
    def _parts(self) -> list[Floats]:
        return [self.responses, *self.regressors, *self.instruments]

    def take(self, rows: Ints, scale: float) -> "Block":
        return self._of_parts([scale * take_rows(part, rows) for part in self._parts])

    def compressed(self) -> "Block":
        """No more rows than columns, with the same cross-products: all that the fit depends on."""
        triangle = np.asarray(np.linalg.qr(side_by_side(*self._parts), mode="r"))
        edges = np.cumsum([part.shape[1] for part in self._parts[:-1]])
        return self._of_parts(np.split(triangle, edges, axis=1))

    def residuals(self, coefficients: Floats) -> Floats:
        edges = np.cumsum([x.shape[1] for x in self.regressors[:-1]])
        pairs = zip(self.regressors, np.split(coefficients, edges), strict=True)
        return self.responses - side_by_side(*(x @ b for x, b in pairs))


Stratum = Sequence[tuple[Block, Floats]]
"""Blocks that share a first stage, each with the covariance of its errors across equations."""


@dataclass(frozen=True, eq=False)
class Stacked:
    y: Floats
    x: Floats
    instruments: Floats | None

    @staticmethod
    def of(strata: Sequence[Stratum], mix_instruments: bool = False) -> "Stacked":
        """With Omega = C C', the data are multiplied by C^-1 and the instruments by C'.

        Their product is then Z'u, so an equation's instruments meet its own errors alone. plm
        multiplies the instruments by C, which is what `mix_instruments` does.
        """
        ys, xs, zs = [], [], []
        for stratum in strata:
            instruments = []
            for whole, covariance in stratum:
                block, root = whole.compressed(), np.linalg.cholesky(covariance)
                whitener = np.linalg.inv(root)
                ys.append((whitener @ block.responses.T).ravel())
                xs.append(_mixed(whitener, block.regressors))
                if block.instruments:
                    mixer = root if mix_instruments else root.T
                    instruments.append(_mixed(mixer, block.instruments))
            zs += [np.vstack(instruments)] if instruments else []
        z = scipy.linalg.block_diag(*zs) if zs else None
        return Stacked(np.concatenate(ys), np.vstack(xs), z)

    def solve(
        self, restrictions: tuple[Floats, Floats] | None, restrict_as_ols: bool = False
    ) -> tuple[Floats, Floats, float]:
        """The coefficients, their unscaled covariance, and the unrestricted sum of squares.

        plm imposes restrictions as if there were no instruments: `restrict_as_ols`.
        """
        fit = plain = least_squares(self.x, self.y)
        if self.instruments is not None:
            fit = two_stage(self.x, self.y, self.instruments)[0]
        if not fit.kept.all():
            raise PlmError(
                "The system is not identified: its regressors are collinear, or there are too few "
                "instruments."
            )
        coefficients, unscaled = fit.coefficients, fit.unscaled
        if restrictions is not None and restrict_as_ols:
            matrix, rhs = restrictions
            coefficients, reduced = restrict(coefficients, plain.unscaled, matrix, rhs)
            unscaled = restrict(unscaled, plain.unscaled, matrix, np.zeros((len(rhs), 1)))[0]
            unscaled = unscaled * (np.diag(reduced) > 0)[:, None]  # Pinned coefficients have none.
        elif restrictions is not None:
            coefficients, unscaled = restrict(coefficients, unscaled, *restrictions)
        return coefficients, unscaled, sum_of_squares(fit.residuals)


def _mixed(mixer: Floats, matrices: Sequence[Floats]) -> Floats:
    """(mixer kron I) times the block-diagonal matrix of the equations' columns."""
    return np.hstack([np.kron(mixer[:, [m]], matrix) for m, matrix in enumerate(matrices)])
