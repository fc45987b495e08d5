"""The command starts quickly, says only its own lines, and serves other computers only as a classroom."""

import os
import re
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress

import pytest

import brise
from brise.cli import main
from brise.ui.launch import launch

COMMAND = [sys.executable, "-m", "brise"]


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_it_answers_without_loading_the_readers(flag):
    ran = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], flag], capture_output=True, text=True)
    loaded = set(re.findall(r"\| +([\w.]+)$", ran.stderr, re.MULTILINE))
    assert ran.returncode == 0 and ran.stdout and "brise.cli" in loaded
    assert not loaded & {"brise.data", "pandas", "numpy", "streamlit"}


def test_it_passes_over_a_busy_port_and_prints_only_its_own_lines():
    with socket.socket() as other:
        with suppress(OSError):  # then it is taken already
            other.bind(("127.0.0.1", 8501))
            other.listen()
        both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen([*COMMAND, "--no-browser"], text=True, **both) as server:
            try:
                said = [server.stdout.readline() for _ in range(4)]
                link = re.fullmatch(r"BRISE is at (http://127\.0\.0\.1:\d+)\n", said[1])[1]
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                assert direct.open(link).status == 200 and not link.endswith(":8501")
            finally:
                server.kill()
            assert server.stdout.read() == ""
    assert said[0] == f"Starting BRISE {brise.__version__}...\n"
    assert "this computer only" in said[2] and said[3].startswith("To stop it")


def test_a_busy_port_that_was_asked_for_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert main(["--port", str(port)]) == 2
    assert f"Cannot serve at 127.0.0.1:{port}" in capsys.readouterr().err


def test_only_a_classroom_takes_an_address():
    with pytest.raises(brise.InputError) as refused:
        launch(None, False, address="localhost")
    assert refused.value.message.kind == "address-without-classroom"


@pytest.mark.skipif(os.name != "nt", reason="elsewhere the locale decides")
def test_piped_text_is_utf_8_on_windows():
    variables = {name: value for name, value in os.environ.items() if name not in ("PYTHONIOENCODING", "PYTHONUTF8")}
    saying = [sys.executable, "-c", "from brise.text import say; say('\\u201c\\u03b2\\u201d')"]
    assert subprocess.check_output(saying, env=variables).decode("utf-8").strip() == "“β”"


def test_a_classroom_on_loopback_is_not_offered_to_the_class():
    command = [*COMMAND, "--classroom", "--address", "localhost", "--no-browser"]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    with subprocess.Popen([*command, "--port", port], text=True, stdout=subprocess.PIPE) as server:
        said = [server.stdout.readline() for _ in range(3)]
        server.kill()
    assert said[2].startswith("To let a class reach it")
