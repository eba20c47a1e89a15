"""Settings that every test shares."""

import os
import shlex
import textwrap
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=(Phase.explicit, Phase.generate),  # shrinking a seed takes minutes of solves, and tells nothing
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Writes a file in the test's own folder, and gives its path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return path

    return write


@pytest.fixture
def hornsim_command(tmp_path, monkeypatch, capsys):
    """Runs a command line in the test's own folder, and gives its status, output and messages."""
    from hornsim.cli import run

    monkeypatch.chdir(tmp_path)

    def command(line, *more):
        status = run([*shlex.split(line), *map(str, more)])
        captured = capsys.readouterr()
        return SimpleNamespace(status=status, out=captured.out, err=captured.err)

    return command


@pytest.fixture
def true_solves(monkeypatch):
    """How many frequencies each pass along a structure has solved."""
    from hornsim.solver.system.network import Network  # numpy must load after the threads are set

    counts, respond = [], Network.respond
    monkeypatch.setattr(
        Network, "respond", lambda self, request: counts.append(len(request.k)) or respond(self, request)
    )
    return counts
