"""Reading the panel index out of a table, by any of the ways that `index=` can name it."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, whole_number
from pyplm.errors import PlmError, listing, quoted, suggestion, warn
from pyplm.numerics.groups import Groups
from pyplm.panel.factors import Factor, factorize
from pyplm.panel.index import Dimension, PanelIndex

IndexSpec: TypeAlias = int | str | Sequence[str] | Mapping[str, str] | None


@dataclass(frozen=True)
class Layout:
    """What a pdata_frame and its columns remember about their index."""

    names: tuple[str, ...]
    time_step: float = 1
    in_source_order: bool = False
    """Whether making the pdata_frame left the rows where they were."""

    def __post_init__(self) -> None:
        if not isinstance(self.time_step, numbers.Real) or not 0 < float(self.time_step) < np.inf:
            raise PlmError(f"time_step must be a positive number, not {self.time_step!r}.")


def is_table(data: object) -> bool:
    """Whether `data` is meant to be read into memory, as opposed to absent or a Dask frame."""
    return data is not None and not hasattr(data, "__dask_graph__")


def to_pandas(data: object) -> pd.DataFrame:
    """Any supported table as a pandas frame. A pandas frame is returned as it is."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        try:
            return pd.DataFrame(dict(data))
        except ValueError as error:
            raise PlmError(f"data is not a table of columns: {error}.") from None
    import narwhals

    # narwhals warns when it is given a Dask frame, which is refused here anyway.
    is_dask = narwhals.dependencies.is_dask_dataframe(data)
    table: Any = None if is_dask else narwhals.from_native(data, pass_through=True)
    if not isinstance(table, narwhals.DataFrame):
        lazy = is_dask or isinstance(table, narwhals.LazyFrame)
        raise PlmError(
            f"data must be a pandas, polars or Arrow table, not a {type(data).__name__}."
            + (" Load a lazy table into memory first." if lazy else "")
        )
    try:
        frame: pd.DataFrame = table.to_pandas()
    except ImportError as error:
        raise PlmError("Reading this kind of table needs pyarrow. Install it.") from error
    for name, dtype in table.schema.items():
        if dtype == narwhals.Enum:  # Its order is declared, but is no reason for polynomials.
            frame[name] = frame[name].cat.as_unordered()
        elif dtype == narwhals.Categorical and table.implementation.is_polars():
            frame[name] = frame[name].astype(object)  # Its categories are in no meaningful order.
    return frame


def snapshot(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy that the caller's later edits cannot reach. Under copy-on-write it is free."""
    return frame.copy(deep=int(pd.__version__.partition(".")[0]) < 3)


def column(frame: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """One column by name, which must be its own."""
    found = pd.DataFrame.__getitem__(frame, name)  # Not pdata_frame's, which checks its index.
    if not isinstance(found, pd.Series):
        raise PlmError(f"The data has more than one column named '{name}'. Drop or rename one.")
    return found


def key_factor(keys: pd.MultiIndex, level: int) -> Factor:
    """One level of pandas row labels as a factor."""
    distinct = factorize(keys.levels[level])
    return replace(distinct, codes=np.append(distinct.codes, -1)[keys.codes[level]])


def _variable(frame: pd.DataFrame, name: object) -> Factor:
    """An index variable, from the columns or else from the row labels."""
    if isinstance(name, str) and name in frame.columns:
        return factorize(column(frame, name))
    if name is not None and name in frame.index.names:
        if isinstance(frame.index, pd.MultiIndex):
            return key_factor(frame.index, list(frame.index.names).index(name))
        return factorize(frame.index)
    raise PlmError(
        f"The index variable {name!r} is not a column of the data.{suggestion(name, frame.columns)}"
        f" The columns are {quoted(frame.columns, 12)}."
    )


def _counter(codes: Any) -> Factor:
    return Factor(codes, pd.Index(np.arange(1, codes.max(initial=-1) + 2)), "values")


def _made(frame: pd.DataFrame, factors: dict[str, Factor]) -> dict[str, Factor]:
    for name, factor in factors.items():
        if name in frame.columns and not np.array_equal(column(frame, name), factor.codes + 1):
            warn(f"The column '{name}' is replaced by the index variable made under that name.")
    return factors


def _roles(index: IndexSpec) -> dict[str, Any]:
    if isinstance(index, Mapping):
        roles = {"id" if role == "individual" else role: name for role, name in index.items()}
        if unknown := set(roles) - {"id", "time", "group"}:
            raise PlmError(f"index has the keys 'id', 'time' and 'group', not {quoted(unknown)}.")
    else:
        names = [] if index is None else as_list(index)
        if len(names) > 3:
            raise PlmError("index names at most three variables: individual, time and group.")
        roles = dict(zip(("id", "time", "group"), names, strict=False))
    if len({str(name) for name in roles.values()}) < len(roles):
        raise PlmError(f"index names the same variable twice: {quoted(roles.values())}.")
    return roles


def _default_factors(frame: pd.DataFrame) -> dict[str, Factor]:
    """Without an index: the row labels if they are a MultiIndex, else the first two columns."""
    if isinstance(frame.index, pd.MultiIndex) and frame.index.nlevels in (2, 3):
        names = zip(frame.index.names, ("id", "time", "group"), strict=False)
        return {
            str(name or role): key_factor(frame.index, i) for i, (name, role) in enumerate(names)
        }
    if frame.shape[1] < 2:
        raise PlmError("The data needs an individual and a time column, or an index= argument.")
    return {str(name): factorize(column(frame, name)) for name in list(frame.columns)[:2]}


def _stacked_factors(frame: pd.DataFrame, individuals: int) -> dict[str, Factor]:
    if len(frame) % individuals:
        raise PlmError(
            f"index={individuals} means a balanced panel of {individuals} individuals, but the "
            f"{len(frame)} rows do not divide by {individuals}. Name the individual's column."
        )
    id_codes, time_codes = np.divmod(np.arange(len(frame)), len(frame) // individuals)
    return _made(frame, {"id": _counter(id_codes), "time": _counter(time_codes)})


def index_factors(frame: pd.DataFrame, index: IndexSpec) -> dict[str, Factor]:
    """The individual, time and (if any) group variables by name, in the frame's row order."""
    if not len(frame):
        raise PlmError("The data has no rows.")
    roles = _roles(index)
    if "id" not in roles:
        if "time" in roles:
            raise PlmError("index names the time variable but not the individual ('id').")
        factors = _default_factors(frame)
    elif isinstance(roles["id"], numbers.Real):
        if "time" in roles:
            raise PlmError("index is a number of individuals or names of columns, not both.")
        factors = _stacked_factors(frame, whole_number(roles["id"], "index", 1))
    elif "time" in roles:
        factors = {name: _variable(frame, name) for name in (roles["id"], roles["time"])}
    else:
        individual = _variable(frame, roles["id"])
        periods = _counter(Groups.of(individual.codes + 1).positions())
        factors = {roles["id"]: individual} | _made(frame, {"time": periods})
    if len(factors) < 2:
        raise PlmError("The individual and the time index need different names.")
    if "group" in roles:
        factors = dict(list(factors.items())[:2]) | {
            roles["group"]: _variable(frame, roles["group"])
        }
    return factors


def missing_index_message(factors: Mapping[str, Factor], rows: "pd.Index[Any]") -> str | None:
    for name, factor in factors.items():
        if factor.codes.min(initial=0) < 0:
            where = listing(rows[factor.codes < 0])
            return f"The index variable '{name}' is missing in rows {where}. Fill or drop them."
    return None


def in_time_order(time: Factor) -> Factor:
    """Periods that are numbers or dates go by value, however they are stored."""
    if time.origin == "values":
        return time
    if isinstance(time.levels, pd.DatetimeIndex | pd.PeriodIndex):
        return time.reordered(time.levels.argsort())
    return time if time.numbers is None else time.reordered(np.argsort(time.numbers))


def panel_index(
    factors: Mapping[str, Factor], rows: "pd.Index[Any]", time_step: float = 1
) -> PanelIndex:
    """The index of these factors. `rows` label the rows in a message."""
    if message := missing_index_message(factors, rows):
        raise PlmError(message)
    individual, time, *group = (
        Dimension.named(name, in_time_order(factor) if place == 1 else factor)
        for place, (name, factor) in enumerate(factors.items())
    )
    return PanelIndex(individual, time, group[0] if group else None, time_step)


def index_of_keys(keys: pd.MultiIndex, time_step: float = 1) -> PanelIndex:
    """The index that pandas row labels spell."""
    factors = _default_factors(pd.DataFrame(index=keys))
    if len(factors) < keys.nlevels:
        raise PlmError(f"The row labels {quoted(keys.names)} are not a panel index.")
    return panel_index(factors, keys, time_step)
