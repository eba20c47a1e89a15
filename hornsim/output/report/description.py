"""The page's words on the feed, on the model that was solved, and on what that leaves out."""

import math
from collections.abc import Iterator

import numpy as np

from hornsim.constants import LIGHT_SPEED
from hornsim.figures.aperture import aperture_radius
from hornsim.figures.catalogue.entry import ANTENNA
from hornsim.geometry.manufacture.components import components
from hornsim.geometry.manufacture.features import FeatureKind, features
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import PortCircuit, Termination
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.output.report.contents import AntennaSetting, BandResults, ReportContents
from hornsim.output.report.words import counted
from hornsim.output.tables.antenna_table import described
from hornsim.output.workshop.measure import Measure
from hornsim.output.workshop.specification import materials_of
from hornsim.reading.plausible.understood import transition_summary
from hornsim.waveguide.names import DEFAULT_MODE
from hornsim.wording import capitalised

_GROOVES = (FeatureKind.GROOVE, FeatureKind.AXIAL_GROOVE)
_DRIVES = {"y": " is driven along y,", "rhcp": " is driven in RHCP,", "lhcp": " is driven in LHCP,"}
_HANDS = {1: "right-hand", -1: "left-hand"}


def feed_facts(structure: Structure) -> Iterator[tuple[str, str]]:
    """The feed's main sizes and its materials, each under a heading."""
    measure = Measure.of(structure)

    def size(length: float) -> str:
        return f"{measure.figure(length)} {measure.unit}"

    if structure.transition:
        yield "Input", capitalised(transition_summary(structure))
    yield "Length of the horn", size(structure.length)
    yield "Throat" if structure.transition else "Input guide", f"Ø {size(2 * structure.inlet[-1].outer)}"
    if (ports := len(input_ports(structure.transition, structure.inlet))) > 1:
        yield "Input ports", f"{ports}" if structure.transition else f"{ports}, counted from the axis outward"
    for circuit in structure.circuits:
        yield f"On port {circuit.port}", _circuit(circuit)
    yield "Aperture", f"Ø {size(2 * structure.mouth[-1].outer)}"
    if grooves := sum(feature.kind in _GROOVES for feature in features(structure)):
        yield "Grooves", f"{grooves:,}"
    if structure.deviations:
        bodies = ", ".join(dict.fromkeys(str(deviation.body) for deviation in structure.deviations))
        yield "Deviations from round", f"{len(structure.deviations):,}, of the {bodies}"
    yield "Material", "; ".join(materials_of(components(structure)))


def drive_sentence(band: BandResults, structure: Structure) -> str:
    """What is driven in a band, and at how many frequencies."""
    ports = " and then ".join(f"port {port}" for port in band.ports)
    mode = "its dominant mode" if structure.transition and band.mode == DEFAULT_MODE else band.mode
    hands = {_HANDS.get(hand) for hand in band.metrics.get("hand", np.zeros(1)).tolist()}
    beam = f" The beam is {hand} circular." if len(hands) == 1 and (hand := hands.pop()) else ""
    return f"Driven at {ports} in {mode}, at {counted(len(band.hertz), 'frequency', 'frequencies')}.{beam}"


def antenna_sentences(setting: AntennaSetting, focus: float) -> str:
    """What the antenna is, where its feed stands, and what its noise supposes."""
    site = setting.site
    sky = f"{site.sky:g} K at the zenith" if site.has_own_sky else "a clear sky"
    return (
        f"A {described(setting.system)}. The feed{_DRIVES.get(setting.drive, '')} sees the "
        f"rim at {setting.system.half_angle:.1f}°, and has the focus {abs(focus):.1f} mm "
        f"{'inside' if focus < 0 else 'in front of'} its aperture. The noise is for {site.elevation:g}° of elevation, "
        f"{sky}, ground at {site.ground:g} K and a receiver of {site.receiver:g} K."
    )


def model_sentences(contents: ReportContents) -> Iterator[str]:
    """What was solved, and how."""
    structure = contents.structure
    goals = [verdict.goal for verdict in contents.verdicts]
    yield "Maxwell's equations are solved inside the feed by mode matching, with finite elements where it needs them."
    if structure.transition:
        yield "The transition is solved with the horn, with the waves of every azimuthal order that it excites."
    if structure.deviations:
        yield "The deviations from a body of revolution are taken to first order."
    if structure.has_body:
        yield "The feed radiates from its true body, with the currents on its outside."
    elif structure.in_half_space:
        yield "The aperture lies in an endless metal plane, whose reflection is in the return loss."
    elif structure.ends_in_guide:
        yield "The feed ends in a matched guide."
    else:
        across = 2 * aperture_radius(structure) * min(band.hertz[0] for band in contents.bands) / LIGHT_SPEED
        yield (
            "The horn ends in a matched guide, whose field radiates by aperture integration. That is poor for a mouth "
            f"under about two wavelengths across, and this one is {across:.3g} at the lowest frequency."
        )
    if contents.antenna:
        is_whole = contents.antenna.model == "whole"
        yield f"The antenna is solved {'whole, as one body with its feed' if is_whole else 'by physical optics'}."
    if any(goal.dish and goal.merit and goal.merit.owner is ANTENNA for goal in goals):
        yield "The goals on the antenna are found by rays, on the dish that the goal file describes."
    if goals:
        yield "Each goal is judged at its worst over a close sweep of its band, and at any resonance in that band."


def error_sentence(contents: ReportContents) -> str:
    """The error estimate, and what it means for the worst return loss."""
    text = (
        f"The error in any wave is estimated at up to {contents.error:.1g} of the incident wave, and {contents.tol:g} "
        "was asked for."
    )
    worst = min(float(band.sparams["return_loss_db"].min()) for band in contents.bands)
    error = max(float(band.sparams["error"].max()) for band in contents.bands)
    if (share := error * 10 ** (worst / 20)) < 1:
        in_db = math.ceil(-2000 * math.log10(1 - share)) / 100  # rounded up
        text += f" A return loss of {worst:.1f} dB is then good to {max(in_db, 0.01):.2f} dB."
    return f"{text} This is the error of the numerical solution, and not of the model."


def omissions(contents: ReportContents) -> Iterator[str]:
    """What the model leaves out."""
    structure = contents.structure
    if structure.conductivity is None:
        yield "Loss in the horn's metal, which is taken as a perfect conductor."
    else:
        yield "Roughness, plating and joints, which add to the metal's loss."
    if structure.in_half_space:
        yield "The true outside of the horn, and so its back lobes and a part of its cross-polar level."
    elif structure.outside is None and not structure.ends_in_guide:
        yield "The reflection at the open mouth and the currents on the outside, and so the back lobes."
    if not structure.transition:
        yield "The transition to the connector, and its reflection."
    yield "Machining errors" + (", except in the section on the yield." if contents.study else ".")
    if contents.antenna and contents.antenna.model == "optics":
        yield "The wave that returns from the reflectors to the feed, which ripples the gain and the return loss."
    elif not contents.antenna:
        yield "All that stands round the feed: its mount, a reflector, and their echoes."


def _circuit(circuit: PortCircuit) -> str:
    if not isinstance(circuit, Termination):
        return "A tabulated network"
    return "A short" if circuit.is_short else f"A load that reflects {abs(circuit.reflection):.3g}"
