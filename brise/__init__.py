"""Two-sample tests for cohorts in which whole blocks of measurements are missing."""

from brise.analysis.settings import Settings
from brise.errors import InputError
from brise.library import analyse, analyse_groups
from brise.stats.compare import compare
from brise.stats.geometry.modality import Modality
from brise.stats.paper.bpet import bpet
from brise.version import __version__ as __version__

__all__ = ["InputError", "Modality", "Settings", "analyse", "analyse_groups", "bpet", "compare"]
