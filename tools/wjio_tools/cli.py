"""The `wjio` command. Each subcommand lives in a module of its own."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import wjio
from wjio_tools.errors import UserError
from wjio_tools.help_text import PlainCommand, PlainGroup

# Name -> "module:function" under wjio_tools, in the order of --help. Only the module of the
# command that runs is imported, so no command waits for another's libraries.
COMMANDS: dict[str, str] = {
    "sim": "sim.command:sim",
    "build": "deploy.build_command:build",
    "flash": "deploy.flash_command:flash",
    "image": "deploy.image_command:image",
    "sheet": "circuits.command:sheet",
    "crash": "deploy.crash_command:crash",
    "models": "list_commands:models",
    "boards": "list_commands:boards",
    "scan": "bench.commands.scan:scan",
    "read": "bench.commands.read:read",
    "write": "bench.commands.write:write",
    "status": "bench.commands.status:status",
    "config": "bench.commands.config:config",
    "send": "bench.commands.send:send",
    "monitor": "bench.commands.monitor:monitor",
    "log": "bench.commands.log:log",
    "capture": "capture.command:capture",
    "calibrate": "bench.commands.calibrate:calibrate",
    "backup": "bench.commands.backup:backup",
    "restore": "bench.commands.backup:restore",
    "reset": "bench.commands.reset:reset",
    "selftest": "bench.commands.selftest:selftest",
    "export": "bench.commands.export:export",
}

_FAILURE_STATUS = 1
_USAGE_STATUS = 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    command = arguments[0] if arguments[0] in COMMANDS else None
    try:
        status = make_app(command)(arguments, prog_name="wjio", standalone_mode=False)
    except UserError as error:
        return _fail(str(error))
    except typer.TyperException as error:
        cure = f"wjio {command} --help" if command else "wjio --help"
        return _fail(f"{error.format_message().rstrip('.')} (see `{cure}`)", _USAGE_STATUS)
    except typer.Abort:
        return _fail("stopped before the question was answered")
    except OSError as error:
        if error.filename is None:
            return _fail(str(error))
        return _fail(f"cannot use {error.filename}: {error.strerror}; check the path and rights")
    return status if isinstance(status, int) else 0


def make_app(only: str | None = None) -> typer.Typer:
    """Return the Typer application, with all commands or with `only` one."""
    app = typer.Typer(cls=PlainGroup, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_common_options)
    for name in [only] if only else COMMANDS:
        module, _, function = COMMANDS[name].partition(":")
        command = getattr(import_module(f"wjio_tools.{module}"), function)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=PlainCommand)(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"wjio {wjio.__version__}")
        raise typer.Exit


def _common_options(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate, flash and test stand-ins for WAYJUN's WJ-series I/O modules.

    Examples:
      wjio sim WJ30-A4
      wjio read --port COM3
      wjio read --help
    """


def _fail(message: str, status: int = _FAILURE_STATUS) -> int:
    print("wjio:", *message.split(), file=sys.stderr)
    return status
