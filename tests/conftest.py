import gc
import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from streamlit.components.v2 import manifest_scanner
from streamlit.elements.lib.mutable_expander_container import ExpanderContainer
from streamlit.elements.lib.mutable_popover_container import PopoverContainer

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# Every AppTest would read the metadata of all installed packages again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that short ones fill the end, and the browser tests mostly share one server."""
    items.sort(key=lambda item: (item.path.name != "test_exports.py", item.path.parent.name != "browser"))


def pytest_collection_finish():
    gc.freeze()  # Streamlit collects garbage after each run of a page, and need not search the libraries for it


@pytest.fixture(scope="session")
def shared():
    """The folder with the worked example and the real cohorts, which are not part of the project."""
    folder = os.environ.get("BRISE_SHARED")
    if not folder:
        pytest.skip("BRISE_SHARED does not name the folder of real cohorts")
    return Path(folder)


@pytest.fixture
def unfolded(monkeypatch):
    """Every section and pop-up is open. Streamlit's AppTest cannot click them; the browser tests do."""
    for kind in (ExpanderContainer, PopoverContainer):
        monkeypatch.setattr(kind, "open", property(lambda _: True, lambda *_: None))
