"""Reads a STEP file, in Netgen's own process."""

from hornsim.cad.isolation import run_isolated
from hornsim.cad.survey import Survey


def survey(content: bytes, scale: float, end: str) -> Survey:
    """Reads the solid of a STEP file, times a scale. Its side `end` meets the first section."""
    return run_isolated("a STEP file", _survey, content, scale, end)


def _survey(content: bytes, scale: float, end: str) -> Survey:
    from hornsim.cad.surveyor import survey_solid

    return survey_solid(content, scale, end)
