"""Starts the dashboard from the `brise` command."""

from streamlit.web import cli

from brise.analysis.demos import APP_FOLDER


def launch(port: int | None, open_browser: bool) -> None:
    # As flags, these two also overrule whatever the user's own Streamlit configuration says.
    options = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    options += [f"--server.port={port}"] * (port is not None) + ["--server.headless=true"] * (not open_browser)
    cli.main(["run", str(APP_FOLDER / "app.py"), *options], prog_name="streamlit")
