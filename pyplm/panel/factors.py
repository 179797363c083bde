"""R's factor: integer codes into a list of levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.numerics.groups import renumber
from pyplm.panel.collation import collation_order
from pyplm.printing.numbers import format_number


def level_labels(levels: "pd.Index[Any]") -> list[str]:
    """The levels as R writes them."""
    if isinstance(levels, pd.DatetimeIndex):
        return list(levels.tz_localize(None).astype(str))
    return [label(level) for level in levels]


def label(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, float | np.floating):
        return f"{value + 0.0:.0f}" if value % 1 == 0 else format_number(float(value), 15)
    return str(value)


@dataclass(frozen=True, eq=False)
class Factor:
    """Codes into `levels`, with -1 for a missing value.

    `origin` says where the order of the levels comes from: sorted numbers or dates ("values"),
    sorted "text", or a categorical's own order ("declared").
    """

    codes: Ints
    levels: "pd.Index[Any]"
    origin: Literal["values", "text", "declared"] = "declared"
    ordered: bool = False

    @cached_property
    def labels(self) -> list[str]:
        return level_labels(self.levels)

    @cached_property
    def numbers(self) -> Floats | None:
        """The levels as numbers, if they all are or all spell one."""
        if self.levels.dtype.kind in "iuf":
            return self.levels.to_numpy(float)
        try:
            numbers = np.array([float(text) for text in self.labels])
        except ValueError:
            return None
        return numbers if np.isfinite(numbers).all() else None

    def by_row(self, by_level: Floats) -> Floats:
        """Give each row its level's number, and NaN where the factor is missing."""
        return np.append(by_level, np.nan)[self.codes]

    def take(self, rows: Ints) -> Self:
        return replace(self, codes=self.codes[rows])

    def without_unused(self) -> Self:
        # Shifting by one keeps the missing code, whether or not it occurs, at the front.
        codes, used = renumber(np.append(self.codes, -1) + 1, len(self.levels) + 1)
        if len(used) > len(self.levels):
            return self
        return replace(self, codes=codes[:-1] - 1, levels=self.levels[used[1:] - 1])

    def reordered(self, order: Ints) -> Self:
        """The same values with the levels in another order."""
        recode = np.append(np.argsort(order), -1)
        return replace(self, codes=recode[self.codes], levels=self.levels[order])

    def to_pandas(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self.codes, self.levels, self.ordered)

    def to_column(self) -> Any:
        """The values as they were before they became a factor: categorical only if declared."""
        if self.origin == "declared":
            return self.to_pandas()
        return pd.Series(self.levels).reindex(self.codes).array


def factorize(column: "pd.Series[Any] | pd.Index[Any]") -> Factor:
    """R's factor() of a pandas column. A categorical keeps its levels, used or not."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = pd.Categorical(column)
        return Factor(
            values.codes.astype(np.intp), values.categories, "declared", bool(values.ordered)
        )
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "i" and len(column):
        integers = column.to_numpy(np.intp)
        low, high = int(integers.min()), int(integers.max())
        if high - low <= 4 * len(integers):
            codes, used = renumber(integers - low, high - low + 1)
            return Factor(codes, pd.Index(used + low), "values")
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):
        raise PlmError(f"Column '{column.name}' holds lists or other compound values.") from None
    levels = _plain(pd.Index(distinct), column.name)
    if levels.inferred_type == "string":
        return Factor(codes, levels, "text").reordered(collation_order(levels.tolist()))
    return Factor(codes, levels, "values").reordered(levels.argsort())


def _plain(levels: "pd.Index[Any]", name: object) -> "pd.Index[Any]":
    """Distinct values in the simplest dtype that holds them: whole floats become integers."""
    if levels.dtype == object or pd.api.types.is_extension_array_dtype(levels.dtype):
        levels = pd.Index(levels.tolist(), tupleize_cols=False)
    kind = levels.inferred_type
    if kind == "date":
        return pd.DatetimeIndex(levels)
    if kind in ("floating", "decimal", "mixed-integer-float"):
        numbers = levels.to_numpy(float)
        whole = (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
        return pd.Index(numbers.astype(np.int64) if whole else numbers)
    if kind.startswith(("mixed", "unknown")):
        kinds = {type(level).__name__: level for level in levels}
        examples = " and ".join(f"{value!r} ({kind})" for kind, value in list(kinds.items())[:3])
        raise PlmError(
            f"Column '{name}' is neither all numbers nor all text: it holds {examples}. "
            "Convert it, for example with pd.to_numeric or astype(str)."
        )
    return levels
