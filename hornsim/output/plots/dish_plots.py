"""Plots of the antenna's pattern, and of its figures over the band."""

from matplotlib.figure import Figure

from hornsim.output.plots.pattern_plots import Columns, Panels, panels_figure

_PANELS: Panels = {
    "Realised gain (dBi)": {"gain_dbi": ""},
    "Efficiency": {"efficiency": "in all", "spillover_efficiency": "spillover"},
    "Beamwidth at −3 dB (°)": {"beamwidth_3db_e_deg": "E-plane", "beamwidth_3db_h_deg": "H-plane"},
    "Tracking slope (1/°)": {"tracking_slope_per_deg": ""},
    "Level (dB)": {"first_sidelobe_db": "first sidelobe", "cross_pol_db": "cross-polar"},
    "G/T (dB/K)": {"g_over_t_db": ""},
    "Noise (K)": {
        "antenna_temperature_k": "antenna",
        "beam_sky_k": "sky in the beam",
        "spillover_ground_k": "spilt on ground",
        "spillover_sky_k": "spilt on sky",
        "feed_loss_k": "feed's loss",
    },
    "Taper at the rim (dB)": {"aperture_taper_db": ""},
    "Focus (mm)": {"focus_mm": ""},
}


def dish_figure(name: str, subject: str, columns: Columns, unit: str) -> Figure:
    """The columns of dish.csv over frequency."""
    return panels_figure(name, subject, _PANELS, columns, unit)
