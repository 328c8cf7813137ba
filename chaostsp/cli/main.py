"""The `chaostsp` program: its commands, and how their failures become messages and exit codes."""

import functools
import gc
import logging
import os
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from chaostsp import __version__
from chaostsp.cli import check, listing, plot, report, running, solve, table, trace, tune
from chaostsp.cli.map import portray
from chaostsp.cli.output import only_results_on_stdout, print_message, print_result, set_up_streams
from chaostsp.core.errors import InputError, InputWarning, RunError
from chaostsp.core.files import describe

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


class _WithPlainFlags:
    """Keeps the help from showing `<bool>` after each flag, as newer versions of typer do."""

    def get_params(self, context: Any) -> Any:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _Program(_WithPlainFlags, TyperGroup):
    pass


class _Command(_WithPlainFlags, TyperCommand):
    pass


app = typer.Typer(
    cls=_Program, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        print_result(f"chaostsp {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Run and judge experiments on chaos-driven search for the travelling salesman problem.

    To see whether the five papers reproduce, start with: chaostsp table --published
    """


def _without_tracebacks(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that its failures become a message and an exit code."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        from chaostsp.core.processes import ending_new_children

        try:
            with warnings.catch_warnings(), only_results_on_stdout(), ending_new_children():
                warnings.simplefilter("default", InputWarning)
                warnings.showwarning = lambda message, *_, **__: print_message(
                    f"warning: {message}"
                )
                command(**arguments)
        except BrokenPipeError:  # as in `chaostsp list | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except InputError as error:
            _fail(f"error: {error}", BAD_INPUT)
        except RunError as error:
            _fail(f"error: {error}", FAILED)
        except OSError as error:
            _fail(f"error: {error.filename or 'cannot write'}: {describe(error)}", FAILED)
        except MemoryError:
            _fail("error: out of memory", FAILED)
        except KeyboardInterrupt:
            _fail("interrupted", INTERRUPTED)

    return guarded


def _fail(message: str, code: int) -> NoReturn:
    print_message(message)
    raise typer.Exit(code) from None


_COMMANDS: dict[str, Callable[..., None]] = {
    "run": running.run,
    "table": table.table,
    "check": check.check,
    "plot": plot.plot,
    "report": report.report,
    "compare": table.compare,
    "tune": tune.tune,
    "solve": solve.solve,
    "trace": trace.trace,
    "map": portray,
    "list": listing.listing,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, cls=_Command)(_without_tracebacks(_command))


class _Notices(logging.Handler):
    """Prints the log messages of the lower layers on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        print_message(record.getMessage())


def main() -> None:
    """Run the command that the program's arguments name, and exit."""
    set_up_streams()
    notices = logging.getLogger("chaostsp")
    notices.setLevel(logging.INFO)
    notices.addHandler(_Notices())
    # The libraries make a great many lasting objects. Left at its defaults, the collector
    # searches them again and again: as they are imported, in every worker, and on the way out.
    gc.set_threshold(200_000)
    try:
        app(prog_name="chaostsp")
    except SystemExit as end:
        _abandon_threads(end)
        raise
    finally:
        gc.freeze()


def _abandon_threads(end: SystemExit) -> None:
    """Exit at once if a user's code has left a thread running, for which Python would wait."""
    with suppress(OSError):
        sys.stdout.flush()
    sys.stdout = sys.stderr  # such code may also print while Python shuts down
    others = set(threading.enumerate()) - {threading.current_thread()}
    if any(not thread.daemon for thread in others):
        sys.stderr.flush()
        os._exit(end.code if isinstance(end.code, int) else 0)
