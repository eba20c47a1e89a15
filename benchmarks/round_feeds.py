"""Holds 500 random feeds with round dimensions to what must be true of any feed, and counts what became of them.

`python benchmarks/round_feeds.py [FIRST LAST]` checks those seeds. It exits 1 on a crash or a silent miss.
"""

import os
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from feed_checks import Findings, check_feed
from random_feeds import random_feed

FEEDS = 500


def checked(seed: int) -> Findings:
    """The findings for one seed, whose faults name it."""
    with tempfile.TemporaryDirectory() as folder:
        found = check_feed(random_feed(seed), Path(folder))
    found.faults = [f"seed {seed}: {fault}" for fault in found.faults]
    return found


def summary(findings: Iterable[Findings]) -> int:
    """Prints the counts, the refusals by their cause and every fault. Gives the number of faults."""
    counts, causes, faults = Counter[str](), Counter[str](), []
    for found in findings:
        counts += found.counts + Counter(feeds=1)
        causes.update(
            re.sub(r"\S+\.yaml\S* |-?\d[\d.e+-]*", "", refusal).partition(";")[0] for refusal in found.refusals
        )
        faults += found.faults
    for title, table in (("Counts", sorted(counts.items())), ("Refused", causes.most_common())):
        print(title, *(f"{count:6} {' '.join(what.split())}" for what, count in table), sep="\n")
    print(f"{len(faults)} faults", *faults, sep="\n")
    return len(faults)


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:] or (0, FEEDS - 1))
    with ProcessPoolExecutor() as pool:
        sys.exit(bool(summary(pool.map(checked, range(first, last + 1)))))
