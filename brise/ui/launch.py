"""Starts the dashboard from the `brise` command."""

import os
import socket
import sys
import threading
import time
import webbrowser
from ipaddress import ip_address

from brise.errors import InputError
from brise.text import say
from brise.version import __version__

LOOPBACK = "127.0.0.1"
CLASSROOM = "BRISE_CLASSROOM"  # the variable of the environment that says that the server is shared
_USUAL_PORTS = range(8501, 8521)  # a reload after a restart, or a bookmark, then finds it again


def launch(port: int | None, open_browser: bool, classroom: bool = False, address: str | None = None) -> None:
    if address and not classroom:
        text = "Only a classroom may be served to other computers, since the dashboard holds patients' data."
        raise InputError(text, kind="address-without-classroom")
    host = address or LOOPBACK
    bound, port = _place(host, port)
    say(f"Starting BRISE {__version__}...")
    from streamlit.web import cli  # slow to import

    from brise.analysis.demos import APP_FOLDER

    # As flags, these also overrule whatever the user's own Streamlit configuration says.
    options = [f"--server.address={bound}", f"--server.port={port}", "--server.headless=true"]
    options += ["--browser.gatherUsageStats=false", "--logger.hideWelcomeMessage=true", "--logger.level=error"]
    if classroom:
        os.environ[CLASSROOM] = "1"
        options += ["--server.maxUploadSize=0", *(f"--server.allowedHosts={one}" for one in _names(host, bound))]
    link = f"http://{socket.gethostname() if ip_address(bound).is_unspecified else host}:{port}"
    threading.Thread(target=_announce, args=(bound, port, link, classroom, open_browser), daemon=True).start()
    cli.main(["run", str(APP_FOLDER / "app.py"), *options], prog_name="streamlit")


def _names(host: str, bound: str) -> list[str]:
    """Under which the server answers."""
    return ["*"] if ip_address(bound).is_unspecified else list(dict.fromkeys([host, bound, "localhost"]))


def _place(host: str, wanted: int | None) -> tuple[str, int]:
    """The host's number, and a port that is free there."""
    for port in [*_USUAL_PORTS, 0] if wanted is None else [wanted]:
        with socket.socket() as probe:
            # Windows would otherwise share a busy port, and the others would refuse one that was just given up.
            probe.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
            try:
                probe.bind((host, port))
            except (OSError, OverflowError, TypeError) as error:
                why = getattr(error, "strerror", None) or error
            else:
                return probe.getsockname()
    ways = ["another port"] * (wanted is not None) + ["one of this computer's IPv4 addresses"] * (host != LOOPBACK)
    advice = f"Give {' or '.join(ways)}." if ways else "A firewall may forbid it."
    raise InputError(f"Cannot serve at {host}{f':{wanted}' if wanted else ''}: {why}. {advice}", kind="cannot-serve")


def _announce(bound: str, port: int, link: str, classroom: bool, open_browser: bool) -> None:
    near = LOOPBACK if ip_address(bound).is_unspecified else bound
    while True:
        with socket.socket() as client:
            if client.connect_ex((near, port)) == 0:
                break
        time.sleep(0.1)
    whom = "It can be reached from this computer only."
    if classroom and not ip_address(bound).is_loopback:
        whom = "Give that link to your class. It serves the demos and lessons, and takes no uploads."
    elif classroom:
        whom = "To let a class reach it, start it again with this computer's IPv4 address on their network."
    stop = "close this window" if sys.platform == "win32" else "press Ctrl+C"
    say(f"BRISE is at {link}\n{whom}\nTo stop it, {stop}.")
    if open_browser and not webbrowser.open(link):
        say("No browser opened. Copy the link into yours.")
