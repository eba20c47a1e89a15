"""The library is a guest in its caller's process: it leaves nothing changed, and works from any thread or worker."""

import gc
import inspect
import multiprocessing
import os
import platform
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from references import GEOMETRIES
from threadpoolctl import threadpool_info, threadpool_limits
from transformer import GOALS, HORN

import hornsim
from hornsim.errors import muted_warnings, warn
from hornsim.output.files import staged
from hornsim.solver.blocks.cache import SETUPS
from hornsim.workers import choice, local
from hornsim.workers.process_settings import one_blas_thread

FEED = {
    "outside": {"wall": 2},
    "parameters": {"mouth": 13},
    "sections": [{"radius": 10, "length": 10}, {"radius": "mouth", "length": 8}],
}
FUNCTIONS = [name for name in hornsim.__all__ if inspect.isfunction(getattr(hornsim, name))]
METHODS = [
    (name, method)
    for name in hornsim.__all__
    if inspect.isclass(getattr(hornsim, name))
    for method, _ in inspect.getmembers(getattr(hornsim, name), inspect.isfunction)
    if not method.startswith("_")
]


def run_script(text):
    environment = os.environ | {"PYTHONPATH": str(GEOMETRIES.parent)}
    return subprocess.run([sys.executable, "-c", text], env=environment, capture_output=True, text=True)


def blas_threads():
    return [library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"]


def process_state():
    import matplotlib

    return {
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "filters": list(warnings.filters),
        "numpy": (np.geterr(), np.get_printoptions(), np.random.get_state()[1].tolist()),  # noqa: NPY002
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "recursion": sys.getrecursionlimit(),
        "matplotlib": {name: value for name, value in matplotlib.rcParams.copy().items() if name != "backend"},
    }


def test_calls_from_several_threads_give_the_results_of_one_and_leave_the_process_as_it_was(write, tmp_path):
    import matplotlib

    feed = hornsim.load(FEED)
    files = write("horn.yaml", HORN), write("goals.yaml", GOALS.replace("80", "30"))

    def saved(folder):
        solution = hornsim.solve(feed, 11e9)
        solution.save(folder / "solve")
        return solution.s

    calls = [
        saved,
        lambda _: hornsim.pattern(feed, 11e9).e_plane,
        lambda _: hornsim.fields(feed, 11e9).plane(10, points=3).e,
        lambda _: hornsim.gradient(feed, 12e9, figures="gain_dbi").slopes["gain_dbi"],
        lambda _: hornsim.vary(feed, "mouth=12:13:2", 12e9).columns["return_loss_db"],
        lambda folder: list(hornsim.optimize(*files, folder, plot=False).parameters.values()),
    ]
    alone = [call(tmp_path / f"alone{n}") for n, call in enumerate(calls)]
    hornsim.clear_cache()
    with matplotlib.rc_context({"lines.linewidth": 7}):
        before = process_state()
        with ThreadPoolExecutor(2 * len(calls)) as pool:
            together = [pool.submit(call, tmp_path / f"together{n}") for n, call in enumerate(calls * 2)]
        assert process_state() == before
    for future, expected in zip(together, alone * 2, strict=True):
        np.testing.assert_allclose(future.result(), expected, rtol=1e-6, atol=1e-9)


def test_blas_gets_its_threads_back_when_two_calls_overlap(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    with threadpool_limits(2), ExitStack() as first, ExitStack() as second:
        before = blas_threads()
        first.enter_context(one_blas_thread())
        second.enter_context(one_blas_thread())
        first.close()
        assert blas_threads() == [1] * len(before)
        second.close()
        assert blas_threads() == before == [2] * len(before)


def test_one_thread_mutes_no_warning_of_another():
    with muted_warnings() as muted, pytest.warns(hornsim.HornsimWarning) as given, ThreadPoolExecutor(1) as pool:
        warn("mine")
        pool.submit(warn, "theirs").result()
    assert muted == ["mine"] and [str(each.message) for each in given] == ["theirs"]


def test_a_warning_names_the_callers_line():
    with pytest.warns(hornsim.HornsimWarning, match="no outside") as given:
        hornsim.solve(hornsim.load({"sections": [{"radius": 9, "length": 5}, {"radius": 10, "length": 5}]}), 12e9)
    assert given[0].filename == __file__


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it is glibc's allocator that can be tuned")
def test_memory_that_a_script_frees_goes_back_to_the_system():
    ran = run_script(
        "import hornsim, numpy, psutil; hornsim.solve\n"
        "held = lambda: psutil.Process().memory_info().rss / 1e6\n"
        "before = held(); arrays = [numpy.ones(2_000_000) for _ in range(11)]\n"
        "del arrays[:10]; print(held() - before)"
    )
    assert float(ran.stdout) < 2 * 16  # MB: one array is left, of eleven


def test_the_callers_handler_of_a_signal_stays_in_charge_while_files_are_written(tmp_path):
    caught = []
    earlier = signal.signal(signal.SIGTERM, lambda number, _: caught.append(number))
    try:
        with staged(tmp_path) as stage:
            signal.raise_signal(signal.SIGTERM)
            (stage / "result").touch()
    finally:
        signal.signal(signal.SIGTERM, earlier)
    assert caught == [signal.SIGTERM] and (tmp_path / "result").exists()


@pytest.mark.skipif(os.name != "posix", reason="reads the signal in an exit status")
def test_a_request_to_terminate_still_ends_the_process_and_leaves_no_stage(tmp_path):
    ran = run_script(
        "import pathlib, signal; from hornsim.output.files import staged\n"
        f"with staged(pathlib.Path({str(tmp_path)!r})): signal.raise_signal(signal.SIGTERM)"
    )
    assert (ran.returncode, ran.stderr, list(tmp_path.iterdir())) == (-signal.SIGTERM, "", [])


def test_the_cache_can_be_cleared_and_results_stay_the_same():
    feed = hornsim.load(FEED)
    first = hornsim.solve(feed, 12e9).s
    assert SETUPS.nbytes > 0
    structure = weakref.ref(feed._merged)
    del feed
    hornsim.clear_cache()
    gc.collect()
    assert SETUPS.nbytes == 0 and structure() is None
    np.testing.assert_allclose(hornsim.solve(hornsim.load(FEED), 12e9).s, first, atol=1e-12)


def varied(jobs):
    return hornsim.vary(hornsim.load(FEED), "mouth=12:13:2", 12e9, jobs=jobs).columns["return_loss_db"].tolist()


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_daemonic_worker_may_ask_for_several_jobs(monkeypatch):
    monkeypatch.setattr(choice, "available_cores", lambda: 2)
    context = multiprocessing.get_context("fork")
    answers = context.Queue()
    expected = varied(1)
    worker = context.Process(target=lambda: answers.put(varied(2)), daemon=True)
    worker.start()
    worker.join()
    assert worker.exitcode == 0 and answers.get() == pytest.approx(expected)


def test_no_worker_is_forked_beside_another_thread():
    done = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(done.wait)
        inherits = local.Processes(2, ExitStack()).inherit
        done.set()
    assert not inherits


@pytest.mark.parametrize(
    ("name", "arguments", "typed", "meant"),
    [
        ("solve", ["feed"], "toll", "tol"),
        ("pattern", ["feed"], "halfangle", "half_angle"),
        ("load", ["feed"], "parameter", "parameters"),
        ("optimize", ["feed"], "goal", "goals"),
        ("gradient", ["feed"], "figure", "figures"),
        ("gradient", ["feed"], "diamter", "diameter"),
        ("vary", ["feed", "a=1:2:2"], "all_mode", "all_modes"),
        ("vary", ["feed", "a=1:2:2"], "comand", "command"),
    ],
)
def test_a_mistyped_keyword_is_named_with_the_nearest(name, arguments, typed, meant):
    arguments = [hornsim.load(FEED) if each == "feed" else each for each in arguments]
    with pytest.raises(TypeError, match=rf"{name}\(\) got an unexpected keyword argument '{typed}'; .* {meant}\?"):
        getattr(hornsim, name)(*arguments, **{typed: 1})


@pytest.mark.parametrize("path", [*((name,) for name in FUNCTIONS), *METHODS], ids=".".join)
def test_every_public_function_and_method_lists_its_keywords_to_a_wrong_one(path):
    function = hornsim
    for name in path:
        function = getattr(function, name)
    arguments = {"gradient": [hornsim.load(FEED)], "vary": [hornsim.load(FEED), "mouth=12:13:2"]}.get(path[0], [])
    with pytest.raises(TypeError, match="unexpected keyword argument 'zzz'; the.* keywords here"):
        function(*arguments, zzz=1)
