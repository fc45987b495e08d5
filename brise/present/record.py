"""What it takes to repeat an analysis: its settings, versions and inputs."""

import json
import platform
from dataclasses import replace
from importlib import metadata

import pandas as pd

from brise.analysis.outcome import Outcome
from brise.phrases import listing
from brise.version import __version__

_MOST_RECORDED = 60  # of a modality's columns: thousands would fill pages, and the saved settings list them


def record(outcome: Outcome) -> pd.DataFrame:
    """All settings, the versions and the input's hashes."""
    chosen = replace(outcome.settings, modalities=None).choices
    rows = [(name, _as_recorded(value)) for name, value in chosen.items() if name != "modalities"]
    specs = [block.spec for block in outcome.cohort.blocks]
    rows += [(f"columns of {spec.name}", listing(spec.columns, _MOST_RECORDED)) for spec in specs]
    rows += [(f"{name} version", version) for name, version in versions().items()]
    rows += [(f"SHA-256 of {name}", digest) for name, digest in outcome.inputs.items()]
    return pd.DataFrame([(name, value or "not given") for name, value in rows], columns=["Setting", "Value"])


def _as_recorded(value: object) -> str:
    if isinstance(value, str | None):
        return value or ""
    return "none" if value in ((), [], {}) else json.dumps(value, ensure_ascii=False)


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "pandas")}
    return {"BRISE": __version__, "Python": platform.python_version(), **libraries}
