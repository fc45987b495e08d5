"""The classroom, for a host that runs a script from the repository: `streamlit run hosting/classroom.py`."""

import os
import sys
from pathlib import Path

if (root := str(Path(__file__).parents[1])) not in sys.path:
    sys.path.insert(0, root)

from brise.ui import launch, shell

os.environ[launch.CLASSROOM] = "1"
shell.run()
