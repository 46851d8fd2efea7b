"""The `symepi` command. Each subcommand is a module with `add_command` and a quick import."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from .._errors import InputError, VerificationError
from .console import say

COMMANDS = (
    "derive",
    "check",
    "exercises",
    "examples",
)
REFUSED, FAULT, INTERRUPTED, PIPE_CLOSED = 2, 70, 130, 141

_EXAMPLES = """examples:
  symepi derive sirs                          show a bundled example's solution
  symepi derive "x' = rx(1 - x/K)" -o key.tex
  symepi derive model.toml --style handout -o handout.pdf
  symepi examples sirs > model.toml           start a model file of your own

exit status: 0 done, 1 check found a slip, 2 input refused, 70 a fault of symepi's own"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="symepi",
        description="Verified worked solutions for small dynamical models.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"symepi {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        import_module(f".{name}", __name__).add_command(commands)
    for command in commands.choices.values():
        command.formatter_class = argparse.RawDescriptionHelpFormatter
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = build_parser()
    options = parser.parse_args(arguments)
    if "run" not in options:
        parser.print_help(sys.stderr)
        return REFUSED
    try:
        return int(options.run(options) or 0)
    except InputError as error:
        say(f"symepi: {error}")
        return REFUSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes on exit
        return PIPE_CLOSED
    except Exception as error:
        if os.environ.get("SYMEPI_DEBUG"):
            raise
        checked = isinstance(error, VerificationError)
        say(f"symepi: {'a step failed its check' if checked else type(error).__name__}: {error}")
        say("The fault is symepi's own, and no document was written. SYMEPI_DEBUG=1 shows where.")
        return FAULT
