"""How large a formula and its model matrix may be. All are far above ordinary use."""

from pyplm.errors import PlmError

MAX_CHARACTERS = 100_000
MAX_COLUMNS = 10_000
MAX_CELLS = 1_000_000_000
MAX_SEQUENCE = 1_000_000


def require_room(rows: int, columns: int, what: str) -> None:
    """Refuse a matrix before it is made."""
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise PlmError(
            f"{what} needs {columns:,} columns of {rows:,} rows, and the limits are "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. A factor with many levels belongs "
            "in effect= or absorb=, which make no dummies."
        )
