"""Local processes, forked and spawned, and what befalls them."""

import os
import select
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
from references import GEOMETRIES, REFERENCE

from hornsim.workers import local
from hornsim.workers.base import WorkersLost
from hornsim.workers.cores import available_cores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks, and sends signals")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(GEOMETRIES.parent)}


@pytest.fixture(params=["forked", "spawned"])
def workers(request, monkeypatch):
    monkeypatch.setattr(local, "_CAN_FORK", request.param == "forked")
    with ExitStack() as stack:
        yield local.Processes(2, stack)


def test_the_task_of_a_killed_worker_is_done_again(workers, tmp_path):
    mark = str(tmp_path / "killed")
    dying = f"(os := __import__('os')).path.exists({mark!r}) or os.mkdir({mark!r}) or os.kill(os.getpid(), 9)"
    tasks = [dying if n == 70 else str(n) for n in range(2000)]
    assert list(workers.map(eval, tasks)) == [True if n == 70 else n for n in range(2000)]


def test_a_worker_that_is_killed_half_way_through_its_answer_hangs_nothing(workers):
    answers = workers.map(bytes, [1, *[20_000_000] * 3])
    assert next(answers) == b"\0"
    for child in workers._alive:
        child.pipe.poll(30)  # it has begun, and no pipe holds so much
        os.kill(child._process.pid, signal.SIGKILL)
    assert [len(answer) for answer in answers] == [20_000_000] * 3


def test_a_task_that_always_kills_its_worker_is_an_error_that_does_not_blame_memory(workers):
    with pytest.raises(WorkersLost, match="killed by signal 9") as raised:
        list(workers.map(signal.raise_signal, [9, 9]))
    assert "memory" not in str(raised.value)


def test_a_task_s_own_error_reaches_the_caller_and_the_workers_go_on(workers):
    with pytest.raises(ValueError, match="invalid literal"):
        list(workers.map(int, ["1", "one", "2", "3"]))
    assert list(workers.map(abs, [-1, -2, -3])) == [1, 2, 3]


def test_a_script_with_no_main_guard_runs_once_where_processes_are_spawned(write):
    script = f"""
        import hornsim
        from hornsim.workers import choice, local
        local._CAN_FORK, choice.available_cores = False, lambda: 2
        one, two = (
            hornsim.tolerance({str(REFERENCE / "circular_step")!r}, frequencies=9e9, samples=4, jobs=n) for n in (1, 2)
        )
        print(str(one) == str(two))
    """
    ran = subprocess.run([sys.executable, write("script.py", script)], env=ENVIRONMENT, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (0, "True\n"), ran.stderr


@pytest.mark.parametrize("fork", [True, False])
def test_busy_workers_end_when_their_parent_is_killed(fork):
    script = (
        "import contextlib, time; from hornsim.workers import local\n"
        f"local._CAN_FORK = {fork}\n"
        "for _ in local.Processes(2, contextlib.ExitStack()).map(time.sleep, [0, 100, 100]): print(flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", script], env=ENVIRONMENT, stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        parent.kill()
        assert select.select([parent.stdout], [], [], 50)[0]  # the pipe ends when the last worker has let go of it
        assert parent.stdout.read() == b""


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert local.Processes(128, ExitStack()).count <= 61


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/job/step", {"job/cpu.max": "200000 100000", "job/step/cpu.max": "max 100000"}, 2),
        ("4:cpu,cpuacct:/docker/a", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("4:cpu:/a", {"cpu/a/cpu.cfs_quota_us": "50000", "cpu/a/cpu.cfs_period_us": "100000"}, 1),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_processor_quota_limits_the_cores(write, tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16))
    write("proc/self/cgroup", groups)
    for name, text in files.items():
        write(f"sys/fs/cgroup/{name}", text)
    assert available_cores(tmp_path) == cores
