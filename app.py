"""The BRISE dashboard: `streamlit run app.py`."""

from brise.ui import shell

shell.run()
