"""The figures of the ports: the columns of sparams.csv."""

from dataclasses import replace

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.catalogue import quantities as q
from hornsim.figures.catalogue.entry import PORTS, FigureOfMerit
from hornsim.figures.levels import decibels, power, share
from hornsim.figures.sparams import ROOM_TEMPERATURE, PortWaves, vswr
from hornsim.solver.scattering import Scattering


class PortFigure(FigureOfMerit[PortWaves]):
    """A figure of the waves at the ports."""

    owner = PORTS


FIGURES = [
    PortFigure("freq_hz", "frequency", q.FREQUENCY, lambda ports: ports.scattering.frequencies, is_bookkeeping=True),
    PortFigure("port", "driven port", q.PORT, lambda ports: ports.scattering.port.astype(float), is_bookkeeping=True),
    PortFigure("s11_re", "real part of S11", q.WAVE_PART, lambda ports: ports.s11.real),
    PortFigure("s11_im", "imaginary part of S11", q.WAVE_PART, lambda ports: ports.s11.imag),
    PortFigure("s11_db", "S11", q.LEVEL, lambda ports: decibels(power(ports.s11))),
    PortFigure("s11_deg", "phase of S11", q.PHASE, lambda ports: np.angle(ports.s11, deg=True)),
    PortFigure("s21_re", "real part of S21", q.WAVE_PART, lambda ports: ports.s21.real),
    PortFigure("s21_im", "imaginary part of S21", q.WAVE_PART, lambda ports: ports.s21.imag),
    PortFigure("s21_db", "S21", q.TRANSMISSION, lambda ports: decibels(power(ports.s21))),
    PortFigure("s21_deg", "phase of S21", q.PHASE, lambda ports: np.angle(ports.s21, deg=True)),
    PortFigure(
        "return_loss_db", "return loss", replace(q.REJECTION, form=".2f"), lambda ports: -decibels(power(ports.s11))
    ),
    PortFigure("vswr", "VSWR", q.VSWR, lambda ports: vswr(ports.s11)),
    PortFigure("error", "error", q.ERROR, lambda ports: ports.scattering.error, is_bookkeeping=True),
    PortFigure("to_port", "output port", q.PORT, lambda ports: ports.output_port, is_bookkeeping=True),
    PortFigure("isolation_db", "isolation", q.REJECTION, lambda ports: -decibels(ports.leakage), met_if_absent=True),
    PortFigure("reflected", "reflected power", q.POWER_FRACTION, lambda ports: ports.budget.reflected),
    PortFigure(
        "transmitted",
        "transmitted power",
        replace(q.POWER_FRACTION, better=q.Better.HIGHER),
        lambda ports: ports.budget.transmitted,
    ),
    PortFigure("dissipated", "dissipated power", q.POWER_FRACTION, lambda ports: ports.scattering.dissipated),
    PortFigure("insertion_loss_db", "insertion loss", q.LOSS, lambda ports: -decibels(ports.budget.transmitted)),
    PortFigure(
        "ohmic_loss_db",
        "ohmic loss",
        replace(q.LOSS, form=".4f"),
        lambda ports: -decibels(share(ports.budget.transmitted, ports.accepted)),
    ),
    PortFigure(
        "noise_temperature_k",
        "noise",
        replace(q.NOISE, form=".2f"),
        lambda ports: ports.temperature * ports.scattering.dissipated,
    ),
]


def sparams_columns(scattering: Scattering, temperature: float = ROOM_TEMPERATURE) -> dict[str, RealArray]:
    """The columns of sparams.csv."""
    waves = PortWaves(scattering, temperature)
    return {figure.name: figure.formula(waves) for figure in FIGURES}
