"""Fewer processes are used rather than run out of memory, and what cannot fit is refused."""

import os
import sys
import warnings
from contextlib import ExitStack

import numpy as np
import pytest
from structures import solved, stack

from hornsim.errors import InputError
from hornsim.solver.system.network import Network
from hornsim.workers import local, memory

GB = 1e9
forks = pytest.mark.skipif(sys.platform != "linux", reason="the workers must see this process's stand-ins")


@pytest.fixture
def free(monkeypatch):
    def have(nbytes):
        for module in (memory, local):
            monkeypatch.setattr(module, "available_memory", lambda: nbytes)

    return have


def share_after_taking(nbytes):
    memory.require_memory(nbytes, "take less")
    return memory.SHARE.get()


@forks
@pytest.mark.parametrize(("each", "share"), [(0.5 * GB, GB), (1.5 * GB, 2 * GB), (3 * GB, np.inf)])
def test_tasks_that_outgrow_their_share_are_done_again_among_fewer(free, each, share):
    free(4 * GB)
    with ExitStack() as stack_:
        assert list(local.Processes(4, stack_).map(share_after_taking, [each] * 5)) == [share] * 5


@forks
def test_a_task_that_cannot_fit_alone_is_refused_with_the_cure(free):
    free(4 * GB)
    with ExitStack() as stack_, pytest.raises(InputError, match="about 5.11 GB of memory, and 4 GB is free; take less"):
        list(local.Processes(4, stack_).map(share_after_taking, [5 * GB] * 2))


@forks
@pytest.mark.parametrize(("each", "processes"), [(0.1 * GB, 4), (1.5 * GB, 2), (3 * GB, 1)])
def test_no_more_processes_start_than_the_expected_tasks_leave_room_for(free, each, processes):
    free(4 * GB)
    with ExitStack() as stack_:
        workers = local.Processes(4, stack_)
        workers.expect(each)
        assert len(set(workers.map(lambda _: os.getpid(), range(8)))) == processes


def test_a_set_up_too_large_for_the_machine_is_refused_before_any_level_is_solved(free, monkeypatch):
    free(0.9 * GB)
    monkeypatch.setattr(Network, "respond", lambda *_: pytest.fail("a level was solved"))
    with pytest.raises(InputError, match="0.9 GB is free; check the units"):
        solved(stack((20, 0, 3), (0.002, 0, 0.01), (20, 0, 3)), 10e9, tol=1e-5)


def test_a_finer_level_that_does_not_fit_is_left_out_with_a_warning(free, monkeypatch):
    def fill_the_memory(network, request):
        if network.problem.accuracy.number == 4:
            free(0)
        return respond(network, request)

    respond = Network.respond
    monkeypatch.setattr(Network, "respond", fill_the_memory)
    monkeypatch.setattr(memory, "SURELY_FREE", 0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = solved(stack((15, 0, 10), (9, 0, 0.1), (15, 0, 10)), 9e9, tol=1e-7)
    assert "finer level of accuracy was left out" in str(caught[0].message)
    assert 1e-7 < found.error[0] < 1e-4


def test_results_too_large_for_the_machine_are_refused(free):
    free(8 * GB)
    with pytest.raises(InputError, match="fewer frequencies, or leave out `all_modes`"):
        solved(stack((100, 0, 3), (140, 0, 3)), np.linspace(90e9, 100e9, 50_000), all_modes=True)


@pytest.mark.parametrize(
    ("line", "folder", "names"),
    [
        ("0::/job/step", "job", ("memory.max", "memory.current", "inactive_file")),
        ("4:memory:/job/step", "memory/job", ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")),
    ],
)
def test_a_batch_job_s_limit_counts_with_its_idle_files_as_free(tmp_path, line, folder, names):
    group, (limit, use, idle) = tmp_path / "sys/fs/cgroup" / folder, names
    (group / "step").mkdir(parents=True)
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(line)
    for name, text in {
        limit: "900",
        use: "700",
        "memory.stat": f"anon 400\n{idle} 250\n",
        f"step/{limit}": "max",
    }.items():
        (group / name).write_text(text)
    assert list(memory.room_in_groups(tmp_path)) == [450]


def test_this_machine_has_the_memory_that_these_tests_take():
    assert memory.PROCESS_BYTES < memory.available_memory() < 1e15
