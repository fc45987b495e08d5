"""The `brise` command."""

import argparse
import errno
import sys
from collections.abc import Sequence
from typing import Any

from brise.cli import run, simulate
from brise.errors import InputError, within_memory
from brise.text import say
from brise.version import __version__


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
    parser.set_defaults(command=_dashboard)
    commands = parser.add_subparsers(title="commands")
    run.add_arguments(commands.add_parser("run", help="analyse files without a browser", allow_abbrev=False))
    simulate.add_arguments(
        commands.add_parser("simulate", help="size and power on simulated cohorts", allow_abbrev=False)
    )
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

    launch(arguments.port, not arguments.no_browser)
