"""Files in the shapes of public exports, with their own check. They are not part of the project."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the check caps memory with ulimit")
@pytest.mark.parametrize("folder", ["exports", "assay-exports"])
def test_every_export_is_read_rightly(shared, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, shared / "exports/check"],
        env=os.environ | {"PATH": path, "EXPORTS": str(shared / folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
