"""The translations of R's functions, a module for each family. Importing one registers it."""

from pyplm.port.rules import (  # noqa: F401
    dplyr,
    factors,
    files,
    frames,
    graphics,
    library,
    lists,
    maths,
    matrices,
    mixed,
    session,
    summaries,
    tables,
    text,
    vectors,
)
