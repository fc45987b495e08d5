"""Two-sample tests for cohorts in which whole blocks of measurements are missing."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from brise.version import __version__ as __version__

__all__ = ["InputError", "Modality", "Settings", "analyse", "analyse_groups", "bpet", "compare"]

if TYPE_CHECKING:
    from brise.analysis.settings import Settings
    from brise.errors import InputError
    from brise.library import analyse, analyse_groups
    from brise.stats.compare import compare
    from brise.stats.geometry.modality import Modality
    from brise.stats.paper.bpet import bpet
else:
    _HOMES = {
        "InputError": "errors",
        "Modality": "stats.geometry.modality",
        "Settings": "analysis.settings",
        "analyse": "library",
        "analyse_groups": "library",
        "bpet": "stats.paper.bpet",
        "compare": "stats.compare",
    }

    def __getattr__(name: str) -> object:
        """Loads on first use, so that the command's help and the reading process start at once."""
        if name in _HOMES:
            return getattr(import_module(f"brise.{_HOMES[name]}"), name)
        if name.isidentifier() and find_spec(f"brise.{name}"):
            return import_module(f"brise.{name}")
        raise AttributeError(f"module 'brise' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
