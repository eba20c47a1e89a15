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
from references import GEOMETRIES, REFERENCE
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
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_sweeps_and_populations_give_the_same_results_as_a_local_run(cluster, write, tmp_path):
    design, sweep = REFERENCE / "ring_loaded_slots", "8GHz:12GHz:90"
    assert np.array_equal(hornsim.solve(design, sweep, scheduler=cluster[0]).s, hornsim.solve(design, sweep).s)
    files = write("horn.yaml", HORN), write("goals.yaml", GOALS.replace("80", "35") + "    search: {method: global}")
    far = hornsim.optimize(*files, tmp_path / "far", plot=False, scheduler=cluster[0])
    assert far.parameters == hornsim.optimize(*files, tmp_path / "near", plot=False).parameters


def test_samples_give_the_same_results_when_a_worker_is_killed_on_the_way(cluster):
    (address, workers), killed = cluster, threading.Event()

    def kill_one(stage, fraction):
        if stage == "samples" and not killed.is_set():
            workers[0].kill()
            killed.set()

    study = {"frequencies": "9GHz", "samples": 40}
    with listening(kill_one):
        far = hornsim.tolerance(REFERENCE / "ring_loaded_slots", scheduler=address, **study)
    assert killed.is_set()
    near = hornsim.tolerance(REFERENCE / "ring_loaded_slots", **study)
    assert all(np.array_equal(far.samples[name], near.samples[name]) for name in near.samples)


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
