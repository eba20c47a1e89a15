import pytest
from transformer import GOALS, HORN

import hornsim


@pytest.fixture
def search(write, tmp_path):
    """Runs `optimize` on the text of a goal file and of a horn file."""

    def search(goals=GOALS, folder="out", horn=HORN, **options):
        return hornsim.optimize(
            write("horn.yaml", horn), write("goals.yaml", goals), tmp_path / folder, plot=False, **options
        )

    return search
