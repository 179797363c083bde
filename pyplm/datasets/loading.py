"""data(): where a data set is looked for, in order."""

import functools
import json
import os
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.datasets import cran
from pyplm.datasets.rda import read_rda, whole_if_possible
from pyplm.errors import PlmError, suggestion

_FILES = resources.files("pyplm.datasets")
_R_LIBRARIES = {
    "~": [
        "R/*/*",
        "Library/R/*/*/library",
        "Library/R/*/library",
        "AppData/Local/R/win-library/*",
        "Documents/R/win-library/*",
    ],
    "/": [
        "usr/local/lib/R/*library",
        "usr/lib/R/*library",
        "usr/lib64/R/library",
        "Library/Frameworks/R.framework/Resources/library",
    ],
}


@functools.cache
def catalog(name: str) -> dict[str, Any]:
    """A JSON file of ours: the shipped sets' factor levels, or the CRAN packages' hashes."""
    content: dict[str, Any] = json.loads(_FILES.joinpath(f"{name}.json").read_text("utf-8"))
    return content


@checked
def data(name: str, package: str = "plm") -> Any:
    """A data set of an R package, as a DataFrame, or an array for a weights matrix.

    plm's data sets and AER's Fatalities ship with pyplm. For others, PACKAGE/NAME.rda is looked
    for in the folders of the environment variable PYPLM_DATA, in a local R library, and in the
    cache; those of pder, pglm, splm and pcse are otherwise downloaded from CRAN, once.

    Examples
    --------
    >>> data("Grunfeld").head(2)
       firm  year    inv   value  capital
    0     1  1935  317.6  3078.5      2.8
    1     1  1936  391.8  4661.7     52.6
    """
    if not all(
        isinstance(word, str) and re.fullmatch(r"\w[\w.]*", word) for word in (name, package)
    ):
        raise PlmError(
            f"data() takes the names of a data set and a package, not {name!r} and {package!r}."
        )
    if (levels := catalog("shipped/catalog").get(f"{package}/{name}")) is not None:
        return _read_shipped(name, levels)
    local = next((path for path in _local_paths(name, package) if path.is_file()), None)
    return read_rda(local or _cached(name, package), name)


def _read_shipped(name: str, levels: dict[str, list[str]]) -> pd.DataFrame:
    with _FILES.joinpath(f"shipped/{name}.csv.xz").open("rb") as file:
        texts = pd.read_csv(file, dtype=object, compression="xz", na_filter=False)
    # Python's float() reads every digit, which not all versions of pandas' parser do.
    columns = {
        column: pd.Categorical(values.mask(values == ""), levels[str(column)])
        if column in levels
        else whole_if_possible(np.array([float(text or "nan") for text in values]))
        for column, values in texts.items()
    }
    return pd.DataFrame(columns)


def _folders(*variables: str) -> list[Path]:
    texts = (
        text for variable in variables for text in os.environ.get(variable, "").split(os.pathsep)
    )
    return [Path(text).expanduser() for text in texts if text]


def _local_paths(name: str, package: str) -> Iterator[Path]:
    yield from (folder / package / f"{name}.rda" for folder in _folders("PYPLM_DATA"))
    usual = (
        found
        for root, patterns in _R_LIBRARIES.items()
        for pattern in patterns
        for found in sorted(Path(root).expanduser().glob(pattern), reverse=True)
    )
    for library in (*_folders("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"), *usual):
        yield from (library / package / "data" / f"{name}{end}" for end in (".rda", ".RData"))


def _cached(name: str, package: str) -> Path:
    advice = f"To supply it, put {package}/{name}.rda in a folder that PYPLM_DATA names."
    release = catalog("cran").get(package, {"sha256": {}})
    if name not in release["sha256"]:
        raise PlmError(
            f"'{name}' is not a known data set of package '{package}'.{_elsewhere(name)} {advice}"
        )
    path = cran.cache_folder() / package / f"{name}.rda"

    def intact() -> bool:
        return path.is_file() and cran.has_hash(path.read_bytes(), release["sha256"][name])

    if not intact():
        try:
            cran.fetch_package(package, release["version"], release["sha256"])
        except PlmError as error:
            raise PlmError(
                f"'{name}' is not on this machine, and {error} {advice}"
            ) from error.__cause__
    if not intact():
        raise PlmError(
            f"The download of {package} has no '{name}' with the expected hash. {advice}"
        )
    return path


def _elsewhere(name: str) -> str:
    known = [key.split("/") for key in catalog("shipped/catalog")]
    known += [
        [package, item] for package, about in catalog("cran").items() for item in about["sha256"]
    ]
    owner = next((package for package, item in known if item == name), None)
    return f' Use package="{owner}".' if owner else suggestion(name, (item for _, item in known))
