"""Netgen works in a process of its own."""

import os
import time
from contextlib import ExitStack
from functools import partial

import psutil
import pytest
from isolated_tasks import crash, flat_box

from hornsim.cad import isolation
from hornsim.cad.isolation import ModellerFailure, run_isolated
from hornsim.errors import InputError
from hornsim.progress import OutOfTime, time_limit
from hornsim.workers.local import Processes


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(isolation, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'a probe needs NGSolve.*pip install "hornsim\[solid\]"'):
        run_isolated("a probe", abs, -1)


def test_a_crash_is_a_message_and_prints_nothing(capfd):
    with pytest.raises(ModellerFailure, match="while it worked on a probe"):
        run_isolated("a probe", crash)
    assert capfd.readouterr() == ("", "")


def test_one_process_serves_task_after_task_until_the_modeller_fails():
    first = run_isolated("a test", os.getpid)
    with pytest.raises(ValueError, match="invalid literal"):
        run_isolated("a test", int, "wide")
    assert run_isolated("a test", os.getpid) == first != os.getpid()
    with pytest.raises(ModellerFailure, match="Netgen failed"):
        run_isolated("a box", flat_box)
    assert run_isolated("a test", os.getpid) != first


def test_a_process_that_was_ended_while_it_waited_is_replaced():
    waiting = psutil.Process(run_isolated("a test", os.getpid))
    waiting.kill()
    waiting.wait()
    assert run_isolated("a test", abs, -1) == 1


def test_a_worker_may_start_it_too():
    with ExitStack() as stack:
        assert list(Processes(2, stack).map(partial(run_isolated, "a test", abs), [-1, -2])) == [1, 2]


def test_a_deadline_stops_the_process():
    with pytest.raises(OutOfTime), time_limit(0.1):
        run_isolated("a sleep", time.sleep, 3600)
