import pytest
from report_page import HORN, Page


@pytest.fixture
def report(hornsim_command, write, tmp_path, monkeypatch):
    """Runs `report` on a small horn, and gives the run with its `page`. Pictures, which are slow, are left blank."""
    from hornsim.output.report import pictures

    monkeypatch.setattr(pictures, "cross_section", lambda *_: "")
    monkeypatch.setattr(pictures, "optics", lambda *_: "")
    monkeypatch.setattr("hornsim.api.report.drawing_svgs", lambda *_: [])
    write("horn.yaml", HORN)

    def run(options=""):
        ran = hornsim_command(f"report --jobs 1 {options}")
        ran.page = Page(tmp_path / "report.html") if ran.status in (0, 3) else None
        return ran

    return run
