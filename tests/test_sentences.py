"""Rules for every message in the source."""

import ast
import re
from pathlib import Path

import brise

PACKAGE = Path(brise.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z]")
# Streamlit's own flags, and a command to copy: neither is a sentence.
COMMANDS = ("--server.", "--browser.", "--client.", "--logger.", "brise run ")


def nodes(kind):
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, kind):
                yield path.relative_to(PACKAGE), node


def test_no_sentence_outside_the_command_line_names_a_flag():
    texts = [(path, node.value) for path, node in nodes(ast.Constant) if isinstance(node.value, str)]
    naming = [(path, text) for path, text in texts if FLAG.search(text) and not text.startswith(COMMANDS)]
    assert naming
    assert [(str(path), text) for path, text in naming if path.parts[0] != "cli"] == []


def test_every_refusal_has_a_kind():
    calls = [(path, call) for path, call in nodes(ast.Call) if ast.unparse(call.func).endswith("InputError")]
    assert calls
    assert [f"{path}:{call.lineno}" for path, call in calls if "kind" not in {one.arg for one in call.keywords}] == []
