import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder with the worked example and the real cohorts, which are not part of the project."""
    folder = os.environ.get("BRISE_SHARED")
    if not folder:
        pytest.skip("BRISE_SHARED does not name the folder of real cohorts")
    return Path(folder)
