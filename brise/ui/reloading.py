"""Ties a browser tab to its work, and has Streamlit let go of what it holds of work that is gone.

Streamlit has no public calls for the latter, so requirements.txt admits only the versions that are tested.
"""

import gc
import secrets
import threading
import time
from asyncio import Future
from collections.abc import Callable
from functools import partial
from typing import cast

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import runtime
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.fragment import FragmentStorage
from streamlit.runtime.scriptrunner import ScriptRunContext, add_script_run_ctx, get_script_run_ctx
from streamlit.runtime.state import SessionState

from brise.data.columns.vocabulary.matching import plain_name
from brise.ui import session
from brise.ui.keeper import Keeper, Tab, carrying_on

MultiPartParser.spool_max_size = 0  # no limit: past one, Streamlit's server writes an upload to a temporary file

_SECONDS_BETWEEN_SWEEPS = 10
# The token is in sessionStorage, which belongs to one tab and one port. A cookie would reach every tab and every
# program on this host, and an address gets copied.
_SCRIPT = """
export default function ({ data, setStateValue }) {
  let token = ""
  try {
    if (data.asking) token = sessionStorage.getItem("brise") ?? ""
    else sessionStorage.setItem("brise", data.token)
  } catch {
    // A browser that forbids storage starts afresh at each load.
  }
  if (data.asking) setStateValue("token", token)
}
"""


class _Server:
    def __init__(self) -> None:
        self._stores: dict[str, tuple[SessionState, FragmentStorage]] = {}  # by connection

    def watch(self, context: ScriptRunContext) -> None:
        if found := runtime.get_instance().get_app_session(context.session_id):
            self._stores[context.session_id] = (found.session_state, context.fragment_storage)

    def is_open(self, connection: str) -> bool:
        return runtime.get_instance().is_active_session(connection)

    def wipe(self, connection: str) -> None:
        """Streamlit keeps the callback of every widget that it ever drew, and those refer to the data."""
        if connection in self._stores:
            state, fragments = self._stores[connection]
            SessionState.__init__(state)  # its `clear` would leave the callbacks
            fragments.clear()

    def forget(self, connection: str) -> None:
        server = runtime.get_instance()

        @carrying_on()
        def close() -> None:
            self.wipe(connection)  # Streamlit refers to the session that it served last, closed or not
            self._stores.pop(connection, None)
            if not server.is_active_session(connection):  # if it has just come back, it starts like a reloaded page
                server.close_session(connection)
            _untidy.set()

        _on_the_servers_thread(close)


def _on_the_servers_thread(work: Callable[[], None]) -> None:
    """No other may close a session or start a run."""
    cast(Future[None], runtime.get_instance().stopped).get_loop().call_soon_threadsafe(work)


_server = _Server()
_keeper = Keeper(_server, time.time)  # unlike a monotonic clock, this one runs while the computer sleeps
_untidy, _was_used = threading.Event(), threading.Event()
_timer_started = threading.Lock()


def sweep() -> None:
    _keeper.sweep()
    if _was_used.is_set():
        _was_used.clear()
        gc.collect()  # a result that was replaced can be large
    if _untidy.is_set():
        _untidy.clear()
        plain_name.cache_clear()  # it remembers column names
        gc.collect()  # results refer to one another, and an idle server would never collect them
        for _ in range(2):  # the first pass only marks a finished download
            runtime.get_instance().media_file_mgr.remove_orphaned_files()


def _sweep_for_ever() -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_SWEEPS)
        with carrying_on():
            sweep()


def _in_a_browser() -> ScriptRunContext | None:
    """This run's context. None without a browser, as under Streamlit's AppTest."""
    context = get_script_run_ctx()
    return None if context is None or st.context.url is None else context


def redrawing() -> Callable[[], None]:
    """A function that runs this tab's present page again, and may be called later from any thread."""
    if (context := _in_a_browser()) is None:
        return lambda: None
    connection, browser = context.session_id, context.context_info

    def run_again() -> None:
        if found := runtime.get_instance().get_app_session(connection):
            found.request_rerun(ClientState(page_script_hash=found.page_script_hash, context_info=browser))

    return lambda: _on_the_servers_thread(run_again)


def holding(name: str, media_type: str) -> Callable[[bytes | str], None]:
    """A function that makes a finished download this tab's, until its page runs again or it closes.

    Left to Streamlit it is nobody's, and a sweep or another tab's run can remove it before the browser fetches it.
    """
    if (context := _in_a_browser()) is None:
        return lambda _: None

    def hold(content: bytes | str) -> None:
        if _server.is_open(context.session_id):  # or nothing would let go of it
            data = content.encode() if isinstance(content, str) else content
            add = partial(runtime.get_instance().media_file_mgr.add, is_for_static_download=True)
            as_this_tab = threading.Thread(target=add, args=(data, media_type, f"finished {name}", name))
            add_script_run_ctx(as_this_tab, context).start()
            as_this_tab.join()

    return hold


def resume(page: str) -> bool:
    """Puts the tab's work in place. Until the browser has said which tab it is, this is False: draw nothing then."""
    if (context := _in_a_browser()) is None:
        return True
    if _timer_started.acquire(blocking=False):
        threading.Thread(target=_sweep_for_ever, name="brise-sweeper", daemon=True).start()
    _was_used.set()
    tab: Tab | None = st.session_state.get("tab")
    if tab is None:
        token = _tell_browser(asking=True)
        if not isinstance(token, str):
            return False
        _server.watch(context)
        tab = _keeper.claim(token, context.session_id)
        tab.work.was_dropped = bool(token) and not tab.work.has_data
        st.session_state.update(session=tab.work, tab=tab)
    if st.session_state.get("had data") and not tab.work.has_data:
        _free_closed_data(context.session_id, tab)
    st.session_state["had data"] = tab.work.has_data
    # Only a tab with data has a token, so one that the keeper does not know means that work was lost.
    _tell_browser(asking=False, token=tab.token if tab.work.has_data else "")
    _free_uploads(context.session_id, page)
    return True


def _tell_browser(**data: object) -> object:
    # A page that outlives its connection sends its old answer again. Under a key of its own, that is not heard.
    load = st.session_state.setdefault("load", secrets.token_hex(8))
    mount = st.components.v2.component("brise_tab", js=_SCRIPT)
    return mount(key=f"brise-tab-{load}-{data['asking']}", data=data, on_token_change=lambda: None).get("token")


def _free_uploads(connection: str, page: str) -> None:
    """Streamlit keeps uploaded files after their uploader has left the page, and the work has its own copy."""
    uploaders = (page, session.current().uploader)
    if st.session_state.setdefault("uploaders", uploaders) != uploaders:
        st.session_state["uploaders"] = uploaders
        runtime.get_instance().uploaded_file_mgr.remove_session_files(connection)


def _free_closed_data(connection: str, tab: Tab) -> None:
    _server.wipe(connection)
    st.session_state.update(session=tab.work, tab=tab)
    runtime.get_instance().uploaded_file_mgr.remove_session_files(connection)
    _untidy.set()
