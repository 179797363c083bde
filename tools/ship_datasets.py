"""Rebuild pyplm/datasets/shipped from an R library that has plm and AER.

Usage: python tools/ship_datasets.py R_LIBRARY
"""

import json
import sys
from pathlib import Path

from pyplm.datasets.rda import read_rda

TARGET = Path(__file__).parents[1] / "pyplm" / "datasets" / "shipped"


def main(library: Path) -> None:
    catalog = {}
    for path in [*sorted(library.glob("plm/data/*.rda")), library / "AER/data/Fatalities.rda"]:
        frame = read_rda(path, path.stem)
        frame.to_csv(TARGET / f"{path.stem}.csv.xz", index=False)
        factors = frame.select_dtypes("category")
        levels = {name: list(column.cat.categories) for name, column in factors.items()}
        catalog[f"{path.parts[-3]}/{path.stem}"] = levels
    (TARGET / "catalog.json").write_text(json.dumps(catalog, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
