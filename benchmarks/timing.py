"""Timing Python and R code the same way: the best of a few runs, after the data is in memory."""

import shutil
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import pandas as pd

REPEATS = 3


def seconds(run: Callable[[], object], repeats: int = REPEATS) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(run: Callable[[], object]) -> float:
    """The most memory that a run holds at once, beyond what was there before."""
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def r_seconds(code: str, frame: pd.DataFrame, repeats: int = REPEATS) -> float | None:
    """The time of R code that uses plm and the frame as `d`; None without R."""
    if shutil.which("Rscript") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "d.csv"), index=False)
        script = f"""
            suppressMessages(library(plm))
            d <- read.csv("d.csv")
            once <- function() {{
                start <- Sys.time()
                {code}
                as.numeric(Sys.time() - start, units = "secs")
            }}
            cat("\\n", min(replicate({repeats}, once())))
        """
        Path(folder, "job.R").write_text(script)
        done = subprocess.run(
            ["Rscript", "job.R"], cwd=folder, capture_output=True, text=True, check=True
        )
    return float(done.stdout.split()[-1])
