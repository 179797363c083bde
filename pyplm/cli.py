"""The command line: `pyplm port` and `pyplm check`.

The exit status is 0 if all is well, 1 if something is left over or differs, and 2 for an error.
"""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from pyplm.errors import PlmError, PlmWarning
from pyplm.port.script import port_script
from pyplm.rlang.lexer import RSyntaxError
from pyplm.testing.checking import TOLERANCE, check


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("pyplm", description="Port R scripts that use plm to Python.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    port = commands.add_parser("port", help="translate a script, without running it")
    compare = commands.add_parser("check", help="run a script in R and its port here, and compare")
    for command, action in ((port, _port), (compare, _check)):
        command.add_argument("script", type=Path, help="an .R, .Rmd or .qmd file")
        command.set_defaults(action=action)
    port.add_argument("-o", "--output", type=Path, help="the file to write (default: print)")
    compare.add_argument(
        "--record", action="store_true", help="run R, and save its results for checks without R"
    )
    compare.add_argument(
        "--recording",
        type=Path,
        metavar="FILE",
        help="where they are kept (default: SCRIPT.recording)",
    )
    compare.add_argument(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        help="the relative difference allowed (default: %(default)g)",
    )
    return parser


def _port(options: argparse.Namespace) -> bool:
    port = port_script(options.script)
    if options.output is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # Python reads source as UTF-8 everywhere.
        sys.stdout.write(port.python)
    elif options.output.exists() and options.output.samefile(options.script):
        raise PlmError(f"{options.output} is the script itself. Choose another output file.")
    else:
        try:
            options.output.write_text(port.python, "utf-8")
        except OSError as error:
            raise PlmError(f"Cannot write {options.output}: {error.strerror}.") from None
    if port.left_over:
        print(
            f"{len(port.left_over)} of {len(port.statements)} statements are not translated:",
            file=sys.stderr,
        )
    for statement in port.left_over:
        print(f"  line {statement.line}: {statement.problem}", file=sys.stderr)
    return not port.left_over


def _check(options: argparse.Namespace) -> bool:
    report = check(
        options.script,
        record=options.record,
        recording=options.recording,
        tolerance=options.tolerance,
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    print(report)
    return report.ok


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Without Python's file and line, which mean nothing at a command line."""
    print(f"pyplm: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(action="always", category=PlmWarning):
            warnings.showwarning = _show_warning
            return 0 if options.action(options) else 1
    except PlmError as error:
        where = options.script if isinstance(error, RSyntaxError) else "pyplm"
        print(f"{where}: {error}", file=sys.stderr)
        return 2
