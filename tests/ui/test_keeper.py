import gc
import weakref

import files
import pytest

from brise.data.readers import Source
from brise.ui import keeper, reloading
from brise.ui.keeper import KEPT_SECONDS, MOST_KEPT, Keeper

SOURCE = Source("cohort.csv", files.csv(files.cohort()).encode())


class Server:
    """Connections and a clock that the test moves."""

    def __init__(self):
        self.open, self.forgotten, self.now = set(), [], 0.0
        self.keeper = Keeper(self, lambda: self.now)

    def is_open(self, connection):
        return connection in self.open

    def forget(self, connection):
        self.forgotten.append(connection)

    def load(self, connection, token=""):
        self.open.add(connection)
        return self.keeper.claim(token, connection)

    def with_data(self, connection):
        tab = self.load(connection)
        tab.work.open([SOURCE])
        return tab

    def close(self, connection):
        self.open.remove(connection)
        self.keeper.sweep()

    def wait(self, seconds):
        self.now += seconds
        self.keeper.sweep()


@pytest.fixture
def server():
    return Server()


def test_a_reload_takes_the_work_over_and_frees_the_old_connection(server):
    first = server.with_data("first")
    server.close("first")
    server.wait(KEPT_SECONDS - 1)
    second = server.load("second", first.token)
    assert second.work is first.work and server.forgotten == ["first"]
    assert server.load("second", first.token) is second
    server.wait(KEPT_SECONDS)
    assert second.work.has_data


def test_an_unknown_token_gets_nothing_and_is_not_adopted(server):
    server.with_data("first")
    tab = server.load("second", "chosen by the visitor")
    assert not tab.work.has_data and tab.token != "chosen by the visitor"


def test_a_duplicated_tab_goes_its_own_way(server):
    first = server.with_data("first")
    first.work.change(k=3)
    second = server.load("second", first.token)
    assert second.token != first.token and second.work.bench is not first.work.bench
    assert (second.work.settings.k, second.work.bench.sources[0].content) == (3, SOURCE.content)
    bench = second.work.bench
    second.work.undo()
    assert second.work.bench is bench
    assert (first.work.settings.k, second.work.settings.k) == (3, 10)
    second.work.close()
    assert first.work.has_data


def test_the_two_hours_start_when_the_tab_goes_and_end_with_nobody_else_there(server):
    tab = server.with_data("first")
    bench = weakref.ref(tab.work.bench)
    server.wait(10 * KEPT_SECONDS)
    server.close("first")
    server.wait(KEPT_SECONDS - 1)
    assert bench() is not None
    server.wait(1)
    gc.collect()
    assert bench() is None and server.forgotten == ["first"]
    assert not server.load("second", tab.token).work.has_data


def test_a_connection_that_comes_back_stops_the_timer(server):
    tab = server.with_data("first")
    server.close("first")
    server.open.add("first")
    server.wait(KEPT_SECONDS)
    server.close("first")
    assert tab.work.has_data


@pytest.mark.parametrize(("files_allowed", "kept"), [(100, MOST_KEPT), (2, 2), (0.5, 1)])
def test_only_the_latest_closed_tabs_are_kept(server, monkeypatch, files_allowed, kept):
    monkeypatch.setattr(keeper, "MOST_BYTES_KEPT", files_allowed * len(SOURCE.content))
    still_open = server.with_data("open")
    tabs = [server.with_data(number) for number in range(8)]
    for number in range(8):
        server.close(number)
        server.wait(1)
    server.load("empty")
    server.close("empty")
    assert all(tab.work.has_data for tab in tabs)  # they may all be reloading
    server.wait(60)
    assert [tab.work.has_data for tab in tabs] == [False] * (8 - kept) + [True] * kept
    assert still_open.work.has_data


@pytest.mark.parametrize("broken", ["is_open", "forget"])
def test_all_work_is_erased_in_time_though_the_server_fails(server, broken):
    tabs = [server.with_data("a"), server.with_data("b")]
    server.open.clear()
    setattr(server, broken, lambda connection: 1 / 0)
    server.wait(0)
    server.wait(KEPT_SECONDS)
    assert not any(tab.work.has_data for tab in tabs)


def test_the_timer_outlives_a_failed_sweep(monkeypatch):
    failures = [SystemExit(), RuntimeError(), KeyError()]

    def sweep():
        raise failures.pop()

    monkeypatch.setattr(reloading, "sweep", sweep)
    monkeypatch.setattr(reloading, "_SECONDS_BETWEEN_SWEEPS", 0)
    with pytest.raises(SystemExit):
        reloading._sweep_for_ever()
