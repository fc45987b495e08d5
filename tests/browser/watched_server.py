"""The dashboard, with a clock that a test can move and a count of what is in its memory.

Arguments: a file in which to leave the port of these controls, and the dashboard's port.
"""

import gc
import sys
import tempfile
import threading
import weakref
from pathlib import Path
from xmlrpc.server import SimpleXMLRPCServer

from streamlit import runtime

from brise.analysis.outcome import Outcome
from brise.analysis.workbench import Workbench
from brise.data.cohort.cohort import Cohort
from brise.data.readers import Source
from brise.data.subjects.dataset import Dataset
from brise.ui import reloading
from brise.ui.launch import launch

made, written_to_disk = [], []
now = 0.0


def watch(kind):
    initialise = kind.__init__

    def initialise_watched(self, *arguments, **options):
        initialise(self, *arguments, **options)
        made.append((kind.__name__, weakref.ref(self)))

    kind.__init__ = initialise_watched


def wait(seconds):
    global now
    now += seconds
    reloading.sweep()
    return now


def tidy():
    """As after any tab's reload or closing."""
    reloading._untidy.set()
    return wait(0)


def held():
    """A name for each thing in memory. It collects no garbage: that is the dashboard's job."""
    server = runtime.get_instance()
    downloads = server.media_file_mgr
    return [
        *(name for name, reference in made if reference() is not None),
        *written_to_disk,
        *("session" for _ in server._session_mgr.list_sessions()),
        *("upload" for files in server.uploaded_file_mgr.file_storage.values() for _ in files),
        *("deferred download" for _ in downloads._deferred_callables),
        *("download" for file in downloads._storage._files_by_id.values() if file.filename),
    ]


if __name__ == "__main__":
    for kind in (Source, Workbench, Dataset, Cohort, Outcome):
        watch(kind)
    tempfile.SpooledTemporaryFile.rollover = lambda _: written_to_disk.append("temporary file")
    reloading._keeper._clock = lambda: now
    controls = SimpleXMLRPCServer(("127.0.0.1", 0), logRequests=False)
    controls.register_function(wait)
    controls.register_function(tidy)
    controls.register_function(held)
    threading.Thread(target=controls.serve_forever, daemon=True).start()
    Path(sys.argv[1]).write_text(str(controls.server_address[1]))
    gc.freeze()  # the collection after each run then passes over the libraries
    launch(int(sys.argv[2]), open_browser=False)
