"""Time pyplm beside R's plm, linearmodels and pyfixest.

Usage: python benchmarks/run.py [peers] [growth] [import]     (all three by default)
"""

import compileall
import subprocess
import sys
from functools import partial
from pathlib import Path

from jobs import JOBS, Job
from timing import peak_megabytes, r_seconds, seconds

import pyplm


def title(job: Job, times: int = 1) -> str:
    return f"{job.name}, {job.shape[0] * times:,} x {job.shape[1]}"


def peers() -> None:
    for job in JOBS:
        frame = job.frame()
        ours = seconds(partial(job.pyplm, frame))
        theirs = {"plm": job.r and r_seconds(job.r, frame)}
        theirs |= {name: seconds(partial(run, frame)) for name, run in job.peers.items()}
        ratios = (f"{name} {t:.3g} s ({t / ours:.3g}x)" for name, t in theirs.items() if t)
        print(f"{title(job)}: pyplm {ours:.3g} s", *ratios, sep="; ", flush=True)


def growth() -> None:
    """Each job's time and peak memory at its own size and with ten times the individuals."""
    for job in JOBS:
        for times in (1, 10):
            run = partial(job.pyplm, job.frame(times))
            print(
                f"{title(job, times)}: {seconds(run):.3g} s, {peak_megabytes(run):.0f} MB",
                flush=True,
            )


def import_time() -> None:
    """With compiled bytecode, as after an installation."""
    compileall.compile_dir(Path(pyplm.__file__).parent, quiet=1)
    for statement in (
        "import pyplm",
        "from pyplm import plm, summary, vcovHC",
        "from pyplm import *",
    ):
        code = f"import pandas, time; t = time.time(); {statement}; print(time.time() - t)"
        times = [float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3)]
        print(f"{statement}, after pandas: {min(times):.3g} s")


if __name__ == "__main__":
    parts = {"peers": peers, "growth": growth, "import": import_time}
    for name in sys.argv[1:] or parts:
        parts[name]()
