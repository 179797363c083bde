"""Port, run and check the examples of plm's help pages, taken from the installed R package.

Usage: python tools/help_examples.py [PAGE ...]. Pages that are named get their whole report.
"""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

from pyplm import port_script
from pyplm.testing import check

EXTRACT = """
pages <- tools::Rd_db("plm")
for (name in names(pages)) tools::Rd2ex(pages[[name]], sub("Rd$", "R", name))
"""

# Statements whose results changed between Debian's plm 2.6-2 and 2.6-7, which pyplm follows.
# Recording the suites gmm and frames again with 2.6-2 shows both.
CHANGED = ("mtest(", 'shift = "row"')


def extract():
    """The example sections that have code to run, as scripts in the working directory."""
    subprocess.run(["Rscript", "-e", EXTRACT], check=True)
    scripts = [path for path in sorted(Path().glob("*.R")) if port_script(path).statements]
    for path in scripts:
        path.write_text("library(plm)\n" + path.read_text("utf-8"), "utf-8")
    return scripts


def verdict(report):
    """The first thing that went wrong, or None."""
    for outcome in report.outcomes:
        excused = outcome.status == "differs" and any(code in outcome.r for code in CHANGED)
        if not (outcome.ok or excused):
            return f"{outcome.status}: {outcome.detail.splitlines()[0]}"
    return None


def main(pages):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        reports = {p.stem: check(p) for p in extract() if p.stem in pages or not pages}
    for page, report in reports.items():
        if pages:
            print(report, end="\n\n")
        elif problem := verdict(report):
            print(f"{page:24} {problem}")
    statuses = [{outcome.status for outcome in report.outcomes} for report in reports.values()]
    counts = {
        "port with nothing left over": sum("not ported" not in s for s in statuses),
        "and run": sum(not s & {"not ported", "fails in Python"} for s in statuses),
        "and agree with R": sum(verdict(report) is None for report in reports.values()),
    }
    print(f"\nOf {len(reports)} example sections, with {next(iter(reports.values())).reference}:")
    for what, count in counts.items():
        print(f"{count:4} ({count / len(reports):.1%}) {what}")
    outcomes = [outcome.status for report in reports.values() for outcome in report.outcomes]
    agree, skipped = outcomes.count("agrees"), outcomes.count("not compared")
    print(f"Statements: {agree} agree, and {skipped} run but are not compared.")


if __name__ == "__main__":
    main(sys.argv[1:])
