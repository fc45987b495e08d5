"""The `brise` command."""

import argparse
import errno
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from brise.errors import InputError, within_memory
from brise.text import say
from brise.version import __version__

_COMMANDS = {"run": "analyse files without a browser", "simulate": "size and power on simulated cohorts"}


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: Any = None) -> None:
        """The help and every complaint, which quotes what was typed, leave through here."""
        say(message, file or sys.stderr, end="")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="brise",
        allow_abbrev=False,
        description=(
            "Do groups differ, when blocks of measurements are missing? With no command, opens the dashboard."
        ),
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_argument("--port", type=int, help="the dashboard's port on this computer")
    parser.add_argument("--no-browser", action="store_true", help="serve the dashboard without opening a browser")
    parser.add_argument("--classroom", action="store_true", help="serve the demos and lessons alone, for a class")
    parser.add_argument("--address", help="with --classroom: this computer's address on the class's network")
    parser.set_defaults(command=_dashboard)
    commands = parser.add_subparsers(title="commands")
    given = sys.argv[1:] if argv is None else argv
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, allow_abbrev=False)
        if name in given:  # each is slow to load
            import_module(f"brise.cli.{name}").add_arguments(command)
    arguments = parser.parse_args(argv)
    try:
        with within_memory():
            arguments.command(arguments)
    except InputError as error:
        remedies = getattr(error, "__notes__", [])  # added by the command, which knows the settings
        say("\n".join([f"brise: {error}", *remedies]), sys.stderr)
        return 2
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        say("brise: The disk is full, so the output is incomplete. Make room, and run this again.", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130  # what shells report for Ctrl-C
    return 0


def _dashboard(arguments: argparse.Namespace) -> None:
    from brise.ui.launch import launch

    launch(arguments.port, not arguments.no_browser, arguments.classroom, arguments.address)
