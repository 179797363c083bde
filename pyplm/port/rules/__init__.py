"""The translations of R's functions, a module for each family. Importing one registers it."""

from pyplm.port.rules import (  # noqa: F401
    dplyr,
    factors,
    files,
    frames,
    library,
    lists,
    maths,
    matrices,
    session,
    summaries,
    tables,
    text,
    vectors,
)
