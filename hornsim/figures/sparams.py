"""The columns of sparams.csv, and the matrix between the ports."""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.budget import dominant_drives, dominant_waves, input_ports, power_budget
from hornsim.figures.levels import decibels, power, share
from hornsim.solver.scattering import Scattering

ROOM_TEMPERATURE = 290.0  # K, the reference of noise figures


def sparams_columns(scattering: Scattering, temperature: float = ROOM_TEMPERATURE) -> dict[str, RealArray]:
    """The columns of sparams.csv, each of shape (F,). NaN stands where a value does not exist."""
    budget, inputs = power_budget(scattering), input_ports(scattering)
    rows, driven = np.arange(len(scattering.frequencies)), scattering.port - 1
    waves, drive = dominant_waves(scattering), dominant_drives(scattering)[driven]
    s11 = scattering.s[rows, waves[driven], drive]
    if scattering.structure.outside is None:
        output = inputs + budget.by_port[:, inputs:].argmax(axis=1)
        s21, to_port = scattering.s[rows, waves[output], drive], output + 1.0
        s21[np.isinf([wave.cutoff_hz for wave in scattering.waves])[waves[output]]] = complex(np.nan, np.nan)
    else:
        s21, to_port = np.full(len(rows), complex(np.nan, np.nan)), np.full(len(rows), np.nan)

    cutoffs = np.array([scattering.waves[index].cutoff_hz for index in waves[:inputs]])
    neighbours = (scattering.frequencies[:, None] > cutoffs) & (np.arange(inputs) != driven[:, None])
    leak = np.fmax.reduce(np.where(neighbours, budget.by_port[:, :inputs], np.nan), axis=1)
    with np.errstate(divide="ignore"):
        vswr = (1 + np.abs(s11)) / np.maximum(1 - np.abs(s11), 0)
    return {
        "freq_hz": scattering.frequencies,
        "port": scattering.port.astype(float),
        **_wave_columns("s11", s11),
        **_wave_columns("s21", s21),
        "return_loss_db": -decibels(power(s11)),
        "vswr": vswr,
        "error": scattering.error,
        "to_port": to_port,
        "isolation_db": -decibels(leak),
        "reflected": budget.reflected,
        "transmitted": budget.transmitted,
        "dissipated": scattering.dissipated,
        "insertion_loss_db": -decibels(budget.transmitted),
        "ohmic_loss_db": -decibels(share(budget.transmitted, budget.transmitted + scattering.dissipated)),
        "noise_temperature_k": temperature * scattering.dissipated,
    }


def _wave_columns(name: str, wave: ComplexArray) -> dict[str, RealArray]:
    parts = {"re": wave.real, "im": wave.imag, "db": decibels(power(wave)), "deg": np.angle(wave, deg=True)}
    return {f"{name}_{part}": values for part, values in parts.items()}


def port_matrix(scattering: Scattering, rows: slice = slice(None)) -> ComplexArray:
    """(F, P, P) in the driven mode, from the last axis's port to the middle axis's."""
    return scattering.s[rows, dominant_waves(scattering)[:, None], dominant_drives(scattering)]
