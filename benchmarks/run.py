"""Time pyplm beside R's plm, linearmodels and pyfixest: python benchmarks/run.py [WORD]"""

import sys
from functools import partial

from jobs import JOBS, simulate, within
from timing import peak_megabytes, r_seconds, seconds


def compare(job) -> None:
    frame = job.frame()
    ours = seconds(partial(job.pyplm, frame))
    theirs = {"plm": job.r and r_seconds(job.r, frame)}
    theirs |= {name: seconds(partial(run, frame)) for name, run in job.peers.items()}
    ratios = (f"{name} {t:.3g} s ({t / ours:.1f}x)" for name, t in theirs.items() if t)
    print(f"{job.name}: pyplm {ours:.3g} s", *ratios, sep="; ")


def growth() -> None:
    for individuals in (10_000, 100_000, 1_000_000):
        run = partial(within, simulate(individuals, 10))
        cost = f"{seconds(run):.3g} s, {peak_megabytes(run):.0f} MB"
        print(f"within + vcovHC, {individuals:,} x 10: {cost}")


if __name__ == "__main__":
    for job in JOBS:
        if "".join(sys.argv[1:2]) in job.name:
            compare(job)
    growth()
