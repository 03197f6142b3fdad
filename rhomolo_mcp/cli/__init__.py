"""The `rhomolo` command.

Each command is a module of this folder with `add_arguments(parser)` and `main(args) -> int`. Only the one
that is called is imported, and it imports what is heavy inside `main`, so that `--help` is instant.
"""

import argparse
import importlib
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rhomolo_mcp.cli.console import spell_out_missing_signs
from rhomolo_mcp.cli.options import plain_warnings
from rhomolo_mcp.errors import RhomoloError
from rhomolo_mcp.folders import one_command
from rhomolo_mcp.sheets.encoding import text_encoding
from rhomolo_mcp.threads import default_to_one_thread, tune_interpreter
from rhomolo_mcp.version import VERSION

# command: (module, summary)
COMMANDS = {
    "run": ("run", "simulate a scenario and write its results and reports"),
    "scenarios": ("scenarios", "list the shipped scenarios and benchmarks"),
    "report": ("report", "write the reports again from stored results"),
    "compare": ("compare", "put several runs side by side"),
    "init": ("init", "write a benchmark and a scenario workbook to edit"),
    "check": ("check", "list every fault of a benchmark, a scenario or a single SAM"),
    "balance": ("balance", "restore the balance of edited accounts with the least change"),
    "aggregate": ("aggregate", "merge regions and sectors"),
    "split": ("split", "divide a sector or a region by a table of shares"),
    "import": ("import_sam", "turn someone else's SAM or input-output table into a benchmark"),
    "spending": ("spending", "turn amounts by NUTS code and theme into a scenario"),
    "build-eu": ("build_eu", "estimate the EU benchmark from public statistics"),
    "equilibrium": ("equilibrium", "the spatial equilibrium with free entry, and its stability"),
    "forces": ("forces", "the four forces of agglomeration and dispersion"),
    "decompose": ("decompose", "how much of each result comes from each group of shocks"),
    "returns": ("returns", "where the next unit of money does the most: every region, field and year"),
    "allocate": ("allocate", "move a scenario's spending to where it gains most"),
    "sweep": ("sweep", "bands of the results over uncertain assumptions"),
    "explain": ("explain", "print one condition with the values of its terms"),
    "export": ("export", "write the model for GAMS or GAMSPy, or data as GDX or CSV"),
    "reconcile": ("reconcile", "compare a run with the results of GAMS"),
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 0 done, 2 bad input, 3 no equilibrium found."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    spell_out_missing_signs()
    default_to_one_thread()
    parser = _parser(arguments[0] if arguments else "")
    args = parser.parse_args(arguments)
    if argv is None:
        tune_interpreter()
    try:
        with plain_warnings(), _terminate_as_interrupt(), text_encoding(args.encoding), one_command():
            return int(args.main(args))
    except RhomoloError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except BrokenPipeError:
        return 0
    except OSError as error:
        where = error.filename2 or error.filename
        print(f"error: {f'{where}: ' if where else ''}{error.strerror or error}", file=sys.stderr)
        return RhomoloError.exit_status
    except MemoryError:
        print("error: The memory ran out. Try fewer years, or an aggregate.", file=sys.stderr)
        return RhomoloError.exit_status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """`kill` then tidies up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _parser(called: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rhomolo",
        description="RHOMOLO, a dynamic spatial general equilibrium model of the EU's regions.",
        epilog="Exit status: 0 done, 1 reconcile found a gap, 2 bad input, 3 no equilibrium found.",
    )
    parser.add_argument("--version", action="version", version=f"rhomolo {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == called:
            module = importlib.import_module(f"{__name__}.{module_name}")
            module.add_arguments(command)
            command.add_argument(
                "--encoding", metavar="NAME", help="of text files that are not Unicode (default: detected)"
            )
            command.set_defaults(main=module.main)
    return parser
