"""Plots of the antenna's pattern, and of its figures over the band."""

from matplotlib.figure import Figure

from hornsim.figures.catalogue.entry import ANTENNA
from hornsim.output.plots.pattern_plots import Columns, FigurePanel, panels_figure

_PANELS = (
    FigurePanel("Realised gain", {"gain_dbi": ""}),
    FigurePanel(
        "Efficiency",
        {"efficiency": "in all"}
        | {f"{factor}_efficiency": factor for factor in ("spillover", "illumination", "phase", "blockage")},
    ),
    FigurePanel("Return loss", {"return_loss_db": ""}),
    FigurePanel(
        "Beamwidth at −3 dB",
        {"beamwidth_3db_e_deg": "E-plane", "beamwidth_3db_h_deg": "H-plane"},
        dashed=["beamwidth_3db_h_deg"],
    ),
    FigurePanel("Squint", {"squint_x_deg": "towards x", "squint_y_deg": "towards y"}, dashed=["squint_y_deg"]),
    FigurePanel("Tracking slope", {"tracking_slope_per_deg": ""}),
    FigurePanel("Level", {"first_sidelobe_db": "first sidelobe", "cross_pol_db": "cross-polar"}),
    FigurePanel("XPD within −1 dB", {"xpd_db": ""}),
    FigurePanel(
        "Margin",
        {
            "itu_465_margin_db": "ITU-R S.465",
            "itu_580_margin_db": "ITU-R S.580",
            "fcc_margin_db": "FCC",
            "fcc_cross_margin_db": "FCC cross",
        },
    ),
    FigurePanel("G/T", {"g_over_t_db": ""}),
    FigurePanel(
        "Noise",
        {
            "antenna_temperature_k": "antenna",
            "beam_sky_k": "sky in the beam",
            "spillover_ground_k": "spilt on ground",
            "spillover_sky_k": "spilt on sky",
            "feed_loss_k": "feed's loss",
        },
    ),
    FigurePanel("Taper at the rim", {"aperture_taper_db": ""}),
    FigurePanel("Focus", {"focus_mm": ""}),
)


def dish_figure(name: str, subject: str, columns: Columns, unit: str) -> Figure:
    """The columns of dish.csv over frequency."""
    return panels_figure(name, subject, _PANELS, columns, unit, ANTENNA)
