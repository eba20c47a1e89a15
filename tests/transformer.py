"""A design with a known optimum: a quarter-wave layer that matches a filled guide to an empty one."""

import numpy as np
from structures import wavenumber

HORN = """
    parameters:
      eps: 1.3   # of the layer
      layer: [4, 2]
    sections:
      - {radius: 12, length: 10}
      - {radius: 12, length: "layer[1]", eps_r: eps}
      - {radius: 12, length: "layer[2]", eps_r: 4}
"""
GOALS = """
    variables:
      eps: [1.1, 3.5]
      layer[1]: {min: 2, max: 10}
    bands: {centre: 9GHz}
    goals: [{figure: return_loss_db, min: 80}]
"""

_K, _CUTOFF = wavenumber(9e9), 1.8411837813406593 / 12
_BETA = ((_K**2 - _CUTOFF**2) * (4 * _K**2 - _CUTOFF**2)) ** 0.25
BEST = {"eps": (_BETA**2 + _CUTOFF**2) / _K**2, "layer[1]": np.pi / 2 / _BETA}


def return_loss(hertz, eps, length, zero=1.8411837813406593):
    """Of a TE mode whose cutoff is `zero` over the radius, by transmission lines: its admittance goes as β."""
    empty, layer, filled = (np.sqrt(each * wavenumber(hertz) ** 2 - (zero / 12) ** 2) for each in (1, eps, 4))
    turn = 1j * np.tan(layer * length)
    seen = layer * (filled + layer * turn) / (layer + filled * turn)
    return -20 * np.log10(np.abs((empty - seen) / (empty + seen)))
