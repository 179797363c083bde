"""Spatial weights: reading them in any form, scaling them, and matching them to individuals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import as_list, checked, match_arg
from pyplm.arrays import Floats, Ints, frozen
from pyplm.errors import PlmError, listing, quoted, warn
from pyplm.panel.factors import level_labels
from pyplm.panel.index import Dimension
from pyplm.printing.display import Printed
from pyplm.printing.numbers import format_number
from pyplm.printing.tables import matrix_lines

_STYLES = ("M", "B", "W", "C", "U", "S", "minmax")


@dataclass(frozen=True, eq=False, repr=False)
class Weights(Printed):
    """spdep's listw. Row i of `matrix` holds the weights that i gives to its neighbours.

    `labels` name the rows and the columns alike; without them, rows go by position.
    """

    matrix: scipy.sparse.csr_array[Any]
    labels: tuple[str, ...] | None = None
    style: str = "M"

    def __post_init__(self) -> None:
        self.matrix.sum_duplicates()
        frozen(self.matrix.data)

    @staticmethod
    def of(given: Any, what: str) -> Weights:
        """Read an array, a sparse matrix, a frame or libpysal's weights, and check the numbers."""
        if isinstance(given, Weights):
            return given
        if given is None:
            raise PlmError(f"The spatial weights are missing. Give them as {what}=.")
        values, labels = _values_and_labels(given, what)
        weights = Weights(_as_sparse(values, what), labels)
        cells = weights.matrix.tocoo()
        if len(rows := np.unique(cells.row[~np.isfinite(cells.data)])):
            raise PlmError(
                f"The weights {what} have missing or infinite values, in the rows "
                f"{listing(weights.row_names(rows))}. A pair that are not neighbours has weight 0."
            )
        if not cells.nnz:
            raise PlmError(f"The weights {what} are all zero, so nobody has a neighbour.")
        return weights

    @property
    def size(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def islands(self) -> Ints:
        """The rows without neighbours."""
        own = self.matrix.diagonal() != 0
        return np.flatnonzero(np.diff(self.matrix.indptr) == own)

    def row_names(self, rows: Ints) -> list[str]:
        return [str(row + 1) if self.labels is None else self.labels[row] for row in rows]

    def toarray(self) -> Floats:
        return np.asarray(self.matrix.toarray())

    def styled(self, style: str) -> Weights:
        """The weights under one of spdep's scalings."""
        w = self.matrix
        if style in ("W", "S"):
            sizes = w.sum(axis=1) if style == "W" else np.sqrt(w.multiply(w).sum(axis=1))
            if len(rows := np.flatnonzero((sizes == 0) & (np.diff(w.indptr) > 0))):
                raise PlmError(
                    f"The weights in the rows {listing(self.row_names(rows))} sum to zero, so "
                    "they cannot be scaled to sum to one."
                )
            w = w.copy()
            w.data /= np.repeat(sizes, np.diff(w.indptr))
        if style in ("C", "S", "U"):
            w = w * ((1 if style == "U" else self.size) / w.sum())
        if style == "minmax":
            w = w / min(w.sum(axis=0).max(), w.sum(axis=1).max())
        return replace(self, matrix=w, style=style)

    def within_steps(self, steps: int) -> Weights:
        """Weight 1 for every other individual that at most `steps` links lead to."""
        reach = links = _links(self.matrix)
        for _ in range(steps - 1):
            reach, before = _links(reach + reach @ links), reach.nnz
            if reach.nnz == before:
                break
        others = scipy.sparse.triu(reach, 1) + scipy.sparse.tril(reach, -1)
        return Weights(scipy.sparse.csr_array(others), self.labels, "B")

    def lines(self) -> list[str]:
        w, n, islands = self.matrix, self.size, self.islands
        both = w + w.T
        constants = [
            n,
            n * n,
            w.sum(),
            both.multiply(both).sum() / 2,
            (both.sum(axis=1) ** 2).sum(),
        ]
        alone = f"{len(islands)} region{'s' * (len(islands) > 1)} with no links:"
        return [
            "Characteristics of weights list object:",
            "Neighbour list object:",
            f"Number of regions: {n}",
            f"Number of nonzero links: {w.nnz}",
            f"Percentage nonzero weights: {format_number(100 * w.nnz / n**2)}",
            f"Average number of links: {format_number(w.nnz / n)}",
            *([alone, " ".join(self.row_names(islands))] if len(islands) else []),
            *(["Non-symmetric neighbours list"] if (_links(w) - _links(w.T)).nnz else []),
            "",
            f"Weights style: {self.style}",
            "Weights constants summary:",
            *matrix_lines(
                np.array([constants], float), [self.style], ["n", "nn", "S0", "S1", "S2"]
            ),
        ]


def _links(matrix: Any) -> Any:
    """Weight 1 wherever a sparse matrix has any."""
    return (matrix != 0).astype(float)


def _values_and_labels(given: Any, what: str) -> tuple[Any, tuple[str, ...] | None]:
    if isinstance(given, pd.DataFrame):
        return _aligned_frame(given, what)
    # libpysal's W has id_order, and its Graph unique_ids.
    ids = getattr(given, "id_order", getattr(given, "unique_ids", None))
    return getattr(given, "sparse", given), None if ids is None else _labels(ids, what)


def _aligned_frame(frame: pd.DataFrame, what: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The frame with its columns in the order of its rows, and their labels."""
    _require_square(frame.shape, what)
    rows, columns = (_labels(axis, what) for axis in frame.axes)
    if not (strays := sorted({*rows} ^ {*columns})):
        return frame.iloc[:, pd.Index(columns).get_indexer(pd.Index(rows))], rows
    if _are_default(rows) or _are_default(columns):  # as in a file read with a header alone
        return frame, columns if _are_default(rows) else rows
    raise PlmError(
        f"The rows and the columns of {what} must have the same labels, and only one of them has "
        f"{quoted(strays)}. Pass its .to_numpy() to go by position."
    )


def _are_default(labels: tuple[str, ...]) -> bool:
    """Whether these are the numbers that pandas and libpysal give to rows without labels."""
    return labels == tuple(map(str, range(len(labels))))


def _labels(ids: Any, what: str) -> tuple[str, ...]:
    labels = pd.Index(level_labels(pd.Index(ids)))
    if not labels.is_unique:
        raise PlmError(f"The labels of {what} repeat: {quoted(labels[labels.duplicated()])}.")
    return tuple(labels)


def _as_sparse(values: Any, what: str) -> scipy.sparse.csr_array[Any]:
    try:
        if isinstance(values, pd.DataFrame):
            values = values.to_numpy(float, na_value=np.nan)
        elif not scipy.sparse.issparse(values):
            values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    except (TypeError, ValueError):
        raise PlmError(
            f"The weights {what} must be a matrix of numbers: an array, a sparse matrix, a "
            f"DataFrame or libpysal's weights. This {type(values).__name__} is not one."
        ) from None
    _require_square(values.shape, what)
    matrix = scipy.sparse.csr_array(values, dtype=float, copy=True)
    matrix.eliminate_zeros()
    return matrix


def _require_square(shape: tuple[int, ...], what: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise PlmError(
            f"The weights {what} must be a square matrix, with a row and a column for each "
            f"individual, not of size {' x '.join(map(str, shape)) or 1}."
        )


def weights_for(given: Any, individuals: Dimension, what: str) -> Weights:
    """Weights with a row for each of a panel's individuals, in the order of their codes."""
    weights, names = Weights.of(given, what), tuple(individuals.factor.labels)
    if weights.size != len(names):
        raise PlmError(
            f"The weights {what} have the wrong size: they are {weights.size} x {weights.size}, "
            f"and the panel has {len(names)} individuals ('{individuals.name}') with data."
        )
    if weights.labels is not None and (order := _order(weights.labels, names, what)) is not None:
        weights = replace(weights, matrix=weights.matrix[order][:, order])
    weights = replace(weights, labels=names)
    if len(islands := weights.islands):
        warn(
            f"The weights {what} give no neighbours to {individuals.name} "
            f"{quoted(weights.row_names(islands), 10)}."
        )
    if len(own := np.flatnonzero(weights.matrix.diagonal())):
        warn(
            f"The weights {what} make {individuals.name} {quoted(weights.row_names(own))} its own "
            "neighbour. Spatial models and tests assume that the diagonal is zero."
        )
    return weights


def _order(labels: tuple[str, ...], names: tuple[str, ...], what: str) -> Ints | None:
    """The row of each individual; None if the rows go by position."""
    order = pd.Index(labels).get_indexer(pd.Index(names))
    if order.min() >= 0:
        return order
    if _are_default(labels):
        return None
    raise PlmError(
        f"The weights {what} are matched to the individuals by label, and have none for "
        f"{quoted(np.array(names)[order < 0])}; they have {quoted(sorted({*labels} - {*names}))}. "
        "To go by position, give a plain array or sparse matrix."
    )


@checked
def mat2listw(
    x: Any, row_names: Any = None, style: str | None = None, zero_policy: bool | None = None
) -> Weights:
    """Spatial weights from an array, a sparse matrix, a labelled frame or libpysal's weights.

    `style` scales them as spdep does: "W" makes each row sum to 1; "C" makes all sum to N and "U"
    to 1; "S" gives the rows equal norms and then does as "C"; "minmax" divides by the smaller of
    the largest row sum and the largest column sum; "M" (the default) and "B" leave them as they
    are. `row_names` label them, so that they are matched to the individuals by label. With
    ``zero_policy=False`` a row without neighbours is an error.

    Examples
    --------
    >>> listw2mat(mat2listw([[0, 1, 1], [1, 0, 0], [1, 0, 0]], style="W"))
    array([[0. , 0.5, 0.5],
           [1. , 0. , 0. ],
           [1. , 0. , 0. ]])
    """
    weights = Weights.of(x, "x")
    if row_names is not None:
        weights = replace(weights, labels=_labels(as_list(row_names), "row_names"))
        if (count := len(weights.labels or ())) != weights.size:
            raise PlmError(f"row_names has {count} labels, but x has {weights.size} rows.")
    if zero_policy is False and len(islands := weights.islands):
        raise PlmError(f"The rows {listing(weights.row_names(islands))} have no neighbours.")
    return weights if style is None else weights.styled(match_arg(style, _STYLES, "style"))


@checked
def listw2mat(listw: Any) -> Floats:
    """Spatial weights as a dense array.

    Examples
    --------
    >>> listw2mat(mat2listw([[0, 3], [1, 0]], style="U")).tolist()
    [[0.0, 0.75], [0.25, 0.0]]
    """
    return Weights.of(listw, "listw").toarray()
