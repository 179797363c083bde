"""Names for the kinds of array that the package passes around."""

import copy
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array that a result owns read-only."""
    array.flags.writeable = False
    return array


def private_copy(thing: Any) -> Any:
    """A copy that the caller's later edits do not reach. copy.copy shares sparse cells."""
    return thing.copy() if hasattr(thing, "tocsr") else copy.copy(thing)


def per_row(values: Floats, like: Floats) -> Floats:
    """Shape one value a row so that it multiplies a vector or the columns of a matrix."""
    return values if like.ndim == 1 else values[:, None]


def side_by_side(*blocks: Floats) -> Floats:
    """Join vectors and matrices into one matrix whose columns are contiguous."""
    return np.concatenate([np.atleast_2d(block.T) for block in blocks]).T


def take_rows(x: Floats, rows: Ints) -> Floats:
    """Rows of a vector or a matrix, keeping the columns contiguous."""
    return np.take(x.T, rows, axis=-1).T
