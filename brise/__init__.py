"""Two-sample tests for cohorts in which whole blocks of measurements are missing."""

from brise.errors import InputError
from brise.stats.bpet import bpet
from brise.stats.compare import compare
from brise.stats.modality import Modality

__version__ = "0.1.0"
__all__ = ["InputError", "Modality", "bpet", "compare"]
