"""On a real Dask cluster on loopback, started here as a user would start it."""

import json
import os
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from distributed import Client
from references import GEOMETRIES, REFERENCE, table
from transformer import GOALS, HORN

import hornsim
from hornsim.progress import listening


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    raise TimeoutError


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its tests run in order: one kills a worker, and the last kills the scheduler."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    contact = folder / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(contact)]
        environment = os.environ | {"PYTHONPATH": str(GEOMETRIES.parent)}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "2", "--no-nanny")
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.filterwarnings("ignore:.*narrow resonances", "ignore:the feed has no outside")
def test_sweeps_and_populations_give_the_same_results_as_a_local_run(cluster, write, tmp_path):
    design, sweep = REFERENCE / "ring_loaded_slots", "8GHz:12GHz:90"
    assert np.array_equal(hornsim.solve(design, sweep, scheduler=cluster[0]).s, hornsim.solve(design, sweep).s)
    files = write("horn.yaml", HORN), write("goals.yaml", GOALS.replace("80", "35") + "    search: {method: global}")
    far = hornsim.optimize(*files, tmp_path / "far", plot=False, scheduler=cluster[0])
    assert far.parameters == hornsim.optimize(*files, tmp_path / "near", plot=False).parameters


def test_samples_give_the_same_results_when_a_worker_is_killed_on_the_way(cluster):
    (address, processes), killed = cluster, threading.Event()

    def kill_one(stage, fraction):
        if stage == "samples" and not killed.is_set():
            processes[1].kill()
            killed.set()

    study = {"frequencies": "9GHz", "samples": 40}
    with listening(kill_one):
        far = hornsim.tolerance(REFERENCE / "ring_loaded_slots", scheduler=address, **study)
    assert killed.is_set()
    near = hornsim.tolerance(REFERENCE / "ring_loaded_slots", **study)
    assert all(np.array_equal(far.samples[name], near.samples[name]) for name in near.samples)


GROOVE = """
parameters: {depth: 1}
outside: guide
sections: [{radius: 12, length: 5}, {radius: 12 + depth, length: 5}, {radius: 12, length: 5}]
"""
LOSING = """
import os, sys
from hornsim.cli import run
from hornsim.progress import LISTENER
victims = [int(sys.argv[1])]
LISTENER.set(lambda stage, done: stage == "depth" and done > 0.01 and victims and os.kill(victims.pop(), 9))
sys.exit(run(sys.argv[2:]))
"""


def test_a_scheduler_that_is_lost_gives_one_error_and_what_was_finished(cluster, write, tmp_path):
    address, processes = cluster
    horn = write("horn.yaml", GROOVE)
    command = [sys.executable, "-c", LOSING, str(processes[0].pid), "solve", str(horn), "--vary", "depth=1:4:301"]
    command += ["--freq", "9GHz", "--scheduler", address, "--no-plot", "-o", str(tmp_path)]
    ran = subprocess.run(command, cwd=GEOMETRIES.parent, capture_output=True, text=True, timeout=120)
    (error,) = [line for line in ran.stderr.splitlines() if not line.startswith(("note:", "warning:"))]
    assert ran.returncode == 1
    assert error.startswith(f"error: lost the scheduler at {address}")
    assert str(tmp_path / "unfinished") in error
    kept = [float(row["return_loss_db"]) for row in table(tmp_path / "unfinished" / "vary_solve.csv")]
    assert kept[:4] == pytest.approx(hornsim.vary(horn, "depth=1:1.03:4", "9GHz").columns["return_loss_db"])


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_gives_a_clear_error(hornsim_command, listens):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = hornsim_command(f"solve --freq 9GHz --scheduler {address}", REFERENCE / "circular_step")
    assert ran.status == 2
    assert f"no Dask scheduler answers at {address}" in ran.err
