"""Seeded damage to a file's bytes."""

from hypothesis import strategies as st

SCRAPS = [b"", b",", b";", b"\n", b"#", b'"', b"-", b"0", b"1e9", b"1e-9", b" ", b"\xff", b"[", b"z", b"<", b"9" * 30]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SCRAPS)), min_size=1, max_size=4)


def mangled(data, edits):
    for share, cut, scrap in edits:
        at = int(share * len(data))
        data = data[:at] + scrap + data[at + cut :]
    return data
