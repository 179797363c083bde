"""Fit a panel from Parquet on two workers that are limited to 2 GB each.

Usage: python benchmarks/larger_than_memory.py [MILLIONS_OF_ROWS]     (50 by default)
"""

import sys
import tempfile
import time
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.distributed import Client, LocalCluster
from jobs import FORMULA, REGRESSORS

import pyplm

PERIODS, ROWS_A_FILE = 10, 500_000


def write_panel(folder: Path, rows: int) -> None:
    """Files by period, as panels are collected, so that every individual spans ten of them."""
    rng = np.random.default_rng(0)
    effects = rng.normal(size=rows // PERIODS)
    for t in range(PERIODS):
        for start in range(0, len(effects), ROWS_A_FILE):
            effect = effects[start : start + ROWS_A_FILE]
            x = {name: rng.normal(size=len(effect)) + 0.5 * effect for name in REGRESSORS}
            y = sum(x.values()) + effect + rng.normal(size=len(effect))
            ids = np.arange(start, start + len(effect))
            pd.DataFrame({"id": ids, "t": t, "y": y, **x}).to_parquet(
                folder / f"{t}-{start}.parquet"
            )


def main(rows: int) -> None:
    settings = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": "2GB"}
    with tempfile.TemporaryDirectory() as folder:
        write_panel(Path(folder), rows)
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
            Client(cluster) as client,
        ):
            workers = set(client.scheduler_info()["workers"])
            start = time.perf_counter()
            model = pyplm.plm(FORMULA, dd.read_parquet(folder), index=["id", "t"])
            fitted = time.perf_counter()
            print(pyplm.summary(model, vcov=pyplm.vcovHC))
            print(
                f"fit {fitted - start:.0f} s, robust summary {time.perf_counter() - fitted:.0f} s"
            )
            print("workers restarted:", len(workers - set(client.scheduler_info()["workers"])))


if __name__ == "__main__":
    main(int(1e6 * float(sys.argv[1] if len(sys.argv) > 1 else 50)))
