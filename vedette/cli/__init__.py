"""The command line. Each module in `commands` is a command, and imports the library only when it runs."""

import errno
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

import vedette
from vedette.cli import commands
from vedette.errors import InputError
from vedette.files import printable

app = typer.Typer(
    help="Security games over time: solve, deploy, simulate. Try `vedette run reserve`.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(import_module(f"{commands.__name__}.{_module.name}").command)


def _version(asked: bool) -> None:
    if asked:
        print(f"vedette {vedette.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: with 2 for bad input, and with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A redirected stream on Windows would otherwise use a code page that cannot hold every name.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    code = _run(arguments)
    deadline = sys.modules.get("vedette.solvers.deadline")
    if arguments is None and deadline is not None and deadline.left_behind() and sys.stdout is sys.__stdout__:
        # Python would wait for a solve that overran its limit, though nobody needs it any more.
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def _run(arguments: list[str] | None) -> int:
    try:
        try:
            app(arguments, prog_name="vedette")
        finally:
            sys.stdout.flush()
    except SystemExit as end:
        return int(end.code or 0)
    except InputError as error:
        keys = ["", "These keys say how it was read. Correct them, and paste them in:", *error.keys]
        print(*map(printable, [f"error: {error}", *keys * bool(error.keys)]), sep="\n", file=sys.stderr)
        return 2
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EFBIG, errno.EDQUOT) or error.filename:
            raise
        # Whatever is still buffered would fail again as Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno != errno.EPIPE:
            print(f"error: standard output: cannot be written: {error.strerror}", file=sys.stderr)
        return 1
    return 0
