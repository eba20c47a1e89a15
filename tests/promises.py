"""What it means that a later release keeps an earlier one's flags, signatures and tables."""

import inspect

import pytest
from references import table

import hornsim

WAVE = ("freq_hz", "from_port", "from_mode", "to_port", "to_mode")
NO_POWER_DB = -250  # a level under this is rounding


def header(path):
    with open(path, encoding="utf-8") as lines:
        return next(line for line in lines if not line.startswith("#")).strip().split(",")


def waves(folder):
    return {tuple(r[c] for c in WAVE): complex(float(r["re"]), float(r["im"])) for r in table(folder / "modes.csv")}


def assert_same_columns(old, new):
    """Scripts also read columns by their place, so new ones go at the end."""
    assert header(new)[: len(header(old))] == header(old)


def assert_same_table(old, new, **closeness):
    assert_same_columns(old, new)
    for before, after in zip(table(old), table(new), strict=True):
        for name in before.keys() - {"error"}:
            try:
                value = float(before[name])
            except ValueError:  # a word, or an empty cell
                assert after[name] == before[name], name
                continue
            if name.endswith(("_db", "_dbi")) and value < NO_POWER_DB:
                assert float(after[name]) < NO_POWER_DB / 2, name
            else:
                assert float(after[name]) == pytest.approx(value, nan_ok=True, **closeness), name


def assert_keeps_flags(help_text, flags):
    assert set(flags) <= set(help_text.replace(",", " ").split())


def assert_keeps_signature(name, then):
    """`then` has the name, the kind and the default of each argument that the function took."""
    function = hornsim
    for part in name.split("."):
        function = getattr(function, part)
    now = inspect.signature(function).parameters
    for place, (argument, kind, default) in enumerate(then):
        if kind == "VAR_KEYWORD":  # which may since have been spelt out
            continue
        assert now[argument].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(now)[place] == argument
        assert default is None or repr(now[argument].default) == default
    added = [now[argument] for argument in now.keys() - {argument for argument, *_ in then}]
    assert all(each.default is not each.empty or each.kind is each.VAR_KEYWORD for each in added)  # none is required
