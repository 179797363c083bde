"""What is known of a value without computing it. R's `x[1]` or `x$a` has a translation for each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum
from functools import reduce
from typing import Any

import pandas as pd


class Shape(Enum):
    """An R value and the Python type that holds it. The text is for messages."""

    UNKNOWN = "a value of unknown kind"
    NULL = "NULL"
    SCALAR = "a single value"
    VECTOR = "a vector"  # list
    ARRAY = "a computed vector"  # 1-d ndarray
    SERIES = "a column or named vector"
    MATRIX = "a matrix"  # 2-d ndarray
    TABLE = "a labelled matrix"  # DataFrame
    FRAME = "a data frame"
    LIST = "a list"
    DICT = "a named list"
    RESULT = "a model or test result"
    FUNCTION = "a function"
    ACTION = "a call without a value"  # One or more Python statements, or none.


VECTORS = (Shape.VECTOR, Shape.ARRAY, Shape.SERIES)
FRAMES = (Shape.TABLE, Shape.FRAME)
LISTS = (Shape.LIST, Shape.DICT)
PANDAS = (Shape.SERIES, *FRAMES)
ATOMIC = (Shape.SCALAR, *VECTORS, Shape.MATRIX, *FRAMES)
MUTABLE = (*ATOMIC[1:], *LISTS)
NUMBERS = ("int", "float")
FACTORS = ("factor", "index")


@dataclass(frozen=True)
class Kind:
    """Each field's default says that nothing is known."""

    shape: Shape = Shape.UNKNOWN
    of: str | None = None
    """The elements: int, float, logical, text, formula, factor; index, for what is a factor in a
    pdata.frame and a plain column in a pdata_frame; plain, for numbers or text. In a frame, those
    of the columns that are not among its `members`."""
    complete: bool = False
    """No element is missing."""
    length: int | None = None
    signed: bool = False
    """It may be negative, and so as a subscript mean "all but"."""
    grows: bool = False
    """It began empty, and assignments past its end extend it."""
    rows: object = None
    """Equal for values with the same row labels, where pandas' alignment is R's by position."""
    named: bool = False
    """The row labels, or the keys of a dict, are text."""
    panel: bool = False
    members: Mapping[str, "Kind"] = field(default_factory=dict)
    closed: bool = False
    """`members` are all the columns or items, in order."""
    item: "Kind | None" = None
    groups: tuple[str, ...] = ()
    """dplyr's grouping, which the Python frame does not carry."""
    source: Any = None
    """A result's class."""
    candidates: tuple[Any, ...] = ()
    """What a function may be."""
    invisible: bool = False
    """R does not print it at top level."""
    maker: str | None = None
    """The R function that made a result."""

    def but(self, **changes: Any) -> "Kind":
        return replace(self, **changes)

    def element(self) -> "Kind":
        """One element of a vector, or one item of a list."""
        if self.shape in LISTS:
            return self.item or UNKNOWN
        return Kind(Shape.SCALAR, self.of, self.complete)

    def column(self, name: object = None) -> "Kind":
        """A column of a frame or labelled matrix."""
        known = self.members.get(str(name), self)
        return Kind(
            Shape.SERIES,
            known.of,
            known.complete,
            rows=self.rows,
            named=self.named,
            panel=self.panel,
        )

    def with_column(self, name: str, column: "Kind") -> "Kind":
        return self.but(
            members={**self.members, name: Kind(Shape.SERIES, column.of, column.complete)}
        )

    def only(self, names: Iterable[str]) -> "Kind":
        return self.but(members={name: self.column(name) for name in names}, closed=True)

    def without(self, names: Iterable[str]) -> "Kind":
        dropped = set(names)
        return self.but(members={k: kind for k, kind in self.members.items() if k not in dropped})

    def anonymous(self) -> "Kind":
        """The same frame, once it is no longer known which column is which."""
        kinds = {kind.of for kind in self.members.values()} | (set() if self.closed else {self.of})
        plain = kinds <= {"plain", "text", "logical", *NUMBERS}
        of = next(iter(kinds)) if len(kinds) == 1 else "plain" if plain else None
        return self.but(members={}, closed=False, of=of, complete=False)

    def other_rows(self) -> "Kind":
        return self.but(rows=None, length=None)

    def with_gaps(self) -> "Kind":
        """Other rows, in which anything may be missing."""
        members = {name: kind.but(complete=False) for name, kind in self.members.items()}
        return self.other_rows().but(members=members, complete=False)


UNKNOWN = Kind()
NULL = Kind(Shape.NULL)
ACTION = Kind(Shape.ACTION)
INT = Kind(Shape.SCALAR, "int", complete=True)
FLOAT = Kind(Shape.SCALAR, "float")
TEXT = Kind(Shape.SCALAR, "text", complete=True)
LOGICAL = Kind(Shape.SCALAR, "logical", complete=True)
FORMULA = Kind(Shape.SCALAR, "formula", complete=True)
NAMES = Kind(Shape.VECTOR, "text", complete=True)
NAMED_NUMBERS = Kind(Shape.SERIES, "float", named=True)
TABLE = Kind(Shape.TABLE, "float", named=True)
MATRIX = Kind(Shape.MATRIX, "float")
ARRAY = Kind(Shape.ARRAY, "float")


def join(a: Kind, b: Kind) -> Kind:
    """What holds of a value that may be of either kind."""
    if a == b:
        return a
    if Shape.NULL in (a.shape, b.shape):
        return a if b.shape is Shape.NULL else b
    if a.shape is not b.shape:
        return UNKNOWN
    if 0 in (a.length, b.length):
        return (b if a.length == 0 else a).but(length=None)
    same = {
        f.name: getattr(a, f.name) for f in fields(a) if getattr(a, f.name) == getattr(b, f.name)
    }
    if a.of != b.of and {a.of, b.of} <= {"logical", *NUMBERS}:
        same["of"] = "float"
    if a.source != b.source and isinstance(a.source, type) and isinstance(b.source, type):
        same["source"] = next(base for base in a.source.__mro__ if issubclass(b.source, base))
    same["members"] = {
        k: join(kind, b.members[k]) for k, kind in a.members.items() if k in b.members
    }
    same["closed"] = a.closed and b.closed and list(a.members) == list(b.members)
    if a.shape in FRAMES and set(a.members) != set(b.members):
        same["of"] = (
            "plain"
            if a.anonymous().of and a.anonymous().of == b.anonymous().of == "plain"
            else None
        )
    same["candidates"] = (*a.candidates, *(x for x in b.candidates if x not in a.candidates))
    same["item"] = join(a.item, b.item) if a.item and b.item else None
    return Kind(**same)


def join_all(kinds: Iterable[Kind]) -> Kind:
    return reduce(join, kinds, NULL)


def kind_of_frame(frame: pd.DataFrame) -> Kind:
    """The kind of a data set that is at hand."""
    types = {"i": "int", "f": "float", "b": "logical"}
    members = {
        str(name): Kind(
            Shape.SERIES,
            "factor" if column.dtype == "category" else types.get(column.dtype.kind, "text"),
            not column.hasnans,
        )
        for name, column in frame.items()
    }
    return Kind(Shape.FRAME, members=members, closed=True)
