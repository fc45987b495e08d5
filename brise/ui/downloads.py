"""Download buttons whose files are made only when they are asked for."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from brise.errors import InputError, within_memory
from brise.ui import reloading, session

_LONGEST_FILE_NAME = 60  # characters, which in any script stay under the 255 bytes that disks allow


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.casefold()))[:_LONGEST_FILE_NAME]


def offer(label: str, make: Callable[[], bytes | str], name: str, media_type: str, **options: Any) -> None:
    """Streamlit calls `make` outside any run of the page, and of an error it says only that the download failed."""
    state, redraw = session.current(), reloading.redrawing()

    def make_or_say_why() -> bytes | str:
        try:
            with within_memory():
                return make()
        except InputError as error:
            state.toast = f"{name} could not be made. {error} Your work is kept."
            redraw()
            raise

    st.download_button(label, make_or_say_why, name, media_type, on_click="ignore", **options)
