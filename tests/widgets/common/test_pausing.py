"""Other threads wait while the window is busy. The stalls themselves are measured in `benchmarks/`."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest

from forecaster_app import pausing
from forecaster_app.desk.core.desk import Desk
from forecaster_app.desk.core.memo import Memo
from forecaster_app.io.reading.registry import ReadResult, read_paths
from forecaster_app.pausing import pause_for_window, window_first
from forecaster_app.widgets.common.qt import workers_pausing
from tests.builders import blob, frames


@pytest.fixture
def workers():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture
def patient(monkeypatch):
    """Threads that look at every pause, and wait longer than any test takes."""
    monkeypatch.setattr(pausing, "_TURN_S", 0)
    monkeypatch.setattr(pausing, "_LONGEST_WAIT_S", 60)


def pauses_in(work):
    """Count them beside a window that is always free."""
    asked = []

    def ask(answered):
        asked.append(answered)
        answered.set()

    with window_first(ask), ThreadPoolExecutor(1) as pool:
        pool.submit(work).result()
    return len(asked)


def test_workers_wait_until_the_window_handles_events(patient, workers, qtbot):
    with workers_pausing():
        both = [workers.submit(Memo(), "product", 1, lambda: "made") for _ in range(2)]
        assert not wait(both, timeout=0.2).done
        qtbot.waitUntil(lambda: all(each.done() for each in both))
    assert [each.result() for each in both] == ["made", "made"]


def test_a_window_that_waits_for_a_worker_gets_its_result_and_is_asked_once(monkeypatch, workers):
    monkeypatch.setattr(pausing, "_TURN_S", 0)
    unanswered = []

    def work():
        for _ in range(1000):
            pause_for_window()
        return "done"

    with window_first(unanswered.append):
        assert workers.submit(work).result(30) == "done"
    assert len(unanswered) == 1


def test_the_window_never_waits_for_itself_and_nobody_waits_once_it_is_gone(patient, workers):
    asked = []
    with window_first(asked.append):
        pause_for_window()
    workers.submit(pause_for_window).result(30)
    assert not asked


def test_a_thread_works_a_whole_turn_between_pauses(monkeypatch):
    monkeypatch.setattr(pausing, "_TURN_S", 60)
    assert pauses_in(lambda: [pause_for_window() for _ in range(100)]) == 1


def test_a_nowcast_pauses_at_every_lead_and_comes_out_the_same(patient):
    radar, made = ReadResult(frames=frames(blob(20, 10), count=4)), []

    def nowcast():
        desk = Desk()
        desk.add(radar)
        made.append(desk.products.radar.nowcast(desk.state))

    nowcast()
    assert pauses_in(nowcast) > 2 * len(made[0].frames)
    for plain, paused in zip(made[0].frames, made[1].frames, strict=True):
        np.testing.assert_array_equal(plain.rate_mm_h, paused.rate_mm_h)


def test_reading_metars_pauses_at_every_report(patient, tmp_path):
    path = tmp_path / "metar_2021020612.txt"
    path.write_text(
        "".join(f"EHAM 0612{minute:02}Z 09010KT 4000 -SN 00/M01 Q1010\n" for minute in range(60))
    )
    read = []
    assert pauses_in(lambda: read.append(read_paths([path]))) >= 60
    assert len(read[0].reports) == 60


IN_THE_PROGRAM = """
import ast, os
from concurrent.futures import ThreadPoolExecutor
from forecaster_app import pausing
from forecaster_app.widgets.shell.application import run_window

def parse_headers(depth):
    '''As numpy does for each array that it reads. A fault shows between threads of unequal depth.'''
    if depth:
        return parse_headers(depth - 1)
    return len([ast.parse("{'descr': '|u1', 'shape': (1, 2)}") for _ in range(5000)])

def begin(window):
    pausing._LONGEST_WAIT_S = 60
    pool = ThreadPoolExecutor(3)
    paused = pool.submit(pausing.pause_for_window)
    parsed = [pool.submit(parse_headers, depth) for depth in (1, 9)]
    print([each.exception() or each.result() for each in parsed], paused.done(), flush=True)
    os._exit(0)

run_window(begin)
"""


def test_in_the_real_program_workers_pause_and_can_read_arrays_side_by_side():
    ended = subprocess.run(
        [sys.executable, "-c", IN_THE_PROGRAM], capture_output=True, text=True, timeout=120
    )
    assert ended.stdout.strip() == "[5000, 5000] False", ended.stderr
