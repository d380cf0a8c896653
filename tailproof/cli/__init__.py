"""The command line. Heavy libraries are imported inside the commands, so that --help is immediate."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stdout
from typing import Annotated, Any, TextIO

import typer

import tailproof
from tailproof.cli import (
    asymptotics,
    check,
    compare,
    derive,
    eta,
    fit,
    inspect,
    output,
    probability,
    report,
    simulate,
    stdf,
    verify,
)
from tailproof.cli.arguments import spread_lists
from tailproof.cli.help import GroupedCommand, GroupedCommands
from tailproof.cli.options import with_groups
from tailproof.core.errors import InputError, TailproofWarning
from tailproof.progress import end_waiting, waiting

# The base of Typer's errors, which is Click's in older versions and has no public name in all of them.
_UsageError: Any = next(base for base in typer.BadParameter.__mro__ if Exception in base.__bases__)
_OBJECTS_A_SWEEP = 200_000

app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 120},
)
command: Callable[..., None]
for command in (
    fit.fit,
    eta.eta,
    stdf.stdf,
    probability.probability,
    report.report,
    inspect.inspect,
    asymptotics.asymptotics,
    compare.compare,
    simulate.simulate,
    verify.verify,
):
    app.command(cls=GroupedCommand)(with_groups(command))
for command in (check.check, with_groups(derive.derive)):
    # A formula may open with a minus.
    app.command(cls=GroupedCommand, context_settings={"ignore_unknown_options": True})(command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Verified limit laws, checked formulas and estimates with intervals, for the dependence of extremes.

    Each command's --help opens with examples.
    """
    if version or context.invoked_subcommand is None:
        print(f"tailproof {tailproof.__version__}" if version else context.get_help())
        raise typer.Exit


class _Results:
    """Standard output, on which a result removes the bar of the work that led to it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        end_waiting()
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _run(arguments: list[str]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("always", TailproofWarning)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not know
        warnings.showwarning = lambda message, *details: output.say(f"warning: {message}")  # type: ignore[assignment]
        root: Any = typer.main.get_command(app)
        options = root.commands[arguments[0]].params if arguments and arguments[0] in root.commands else []
        list_flags = {flag for option in options if option.multiple for flag in option.opts}
        words = spread_lists(arguments, list_flags)
        with ExitStack() as stack:
            if options and not {"--help", "-"} & set(arguments):  # a user may be typing the standard input
                stack.enter_context(waiting(f"tailproof {arguments[0]}"))
                stack.enter_context(redirect_stdout(_Results(sys.stdout)))
            code = root.main(words, prog_name="tailproof", standalone_mode=False)
    sys.stdout.flush()
    return code or 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 success, 1 a failed check, 2 bad input, 130 interrupted."""
    if arguments is None:  # the process is ours, and sweeping the libraries' many objects would take a tenth of it
        gc.set_threshold(_OBJECTS_A_SWEEP)
        atexit.register(gc.freeze)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        message = str(error)
    except _UsageError as error:
        message = f"{error.format_message().rstrip('.')}; see --help"
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        message = f"{error.strerror or error}: {error.filename or 'check the disk and the path'}"
    except MemoryError:
        message = "out of memory; use fewer rows, thresholds or replicates"
    except (KeyboardInterrupt, typer.Abort):
        return 130
    output.say(f"error: {message}")
    return 2
