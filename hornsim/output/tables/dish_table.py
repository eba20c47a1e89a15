"""What `dish` prints."""

import numpy as np

from hornsim.figures.catalogue.entry import ANTENNA
from hornsim.figures.dish.best import BestDishes, DishChoice
from hornsim.figures.dish.description import Dish
from hornsim.output.tables.pattern_table import paragraph, with_values
from hornsim.output.tables.printed import Columns, row_cells, some_rows, table, worst_line

_OPTICS = {"prime": "paraboloid", "cassegrain": "Cassegrain pair", "gregorian": "Gregorian pair"}
_NO_BACK_LOBES = {
    "aperture": "The aperture model does not know the feed's true wide and back lobes",
    "flange": "A feed in a flange has no back lobes",
}


def described(dish: Dish) -> str:
    """A dish's size, kind and depth, in a few words."""
    equivalent = "" if dish.optics == "prime" else "equivalent "
    return f"{dish.diameter / 1000:.4g} m {_OPTICS[dish.optics]} of {equivalent}f/D {dish.f_over_d:.3g}"


def back_lobe_note(model: str) -> str:
    """What a feed's model of radiation leaves out of the noise; empty if nothing."""
    if model not in _NO_BACK_LOBES:
        return ""
    return f"{_NO_BACK_LOBES[model]}, so their noise is missing from this; an outside wall gives them."


def dish_table(
    columns: Columns, dish: Dish, model: str, best: BestDishes | None, shadow: float, *, is_behind: bool
) -> str:
    """The main figures, what they suppose, and what would be better. `shadow` is that of a feed, if they lack it."""
    wanted = {
        "gain dBi": "gain_dbi",
        "peak at deg": "peak_theta_deg" if np.isnan(columns["efficiency"]).all() else "",
        "tracking slope /deg": "tracking_slope_per_deg",
        "efficiency": "efficiency",
        "-3 dB deg": "beamwidth_3db_deg",
        "sidelobe dB": "first_sidelobe_db",
        "cross-pol dB": "cross_pol_db",
        "squint deg": "squint_deg",
        "axial ratio dB": "boresight_axial_ratio_db" if (np.abs(columns.get("hand", 0)) == 1).any() else "",
        "focus mm": "focus_mm",
        "antenna K": "antenna_temperature_k",
        "G/T dB/K": "g_over_t_db",
    }
    rows = some_rows(columns)
    site = dish.site
    notes = [
        f"The dish is a {described(dish)}, whose rim the feed sees {dish.half_angle:.1f} degrees off its axis.",
        "The feed sends most of its power backward, so the dish is behind it." if is_behind else "",
        "The focus follows each frequency's phase centre; --focus fixes it." if dish.focus is None else "",
        f"The noise is for {site.elevation:g} degrees of elevation, {site.sky:g} K at the zenith, ground at "
        f"{site.ground:g} K and a receiver of {site.receiver:g} K.",
        back_lobe_note(model),
        f"The feed's own shadow, {shadow:.0f} mm across, is not in this; --blockage adds it." if shadow else "",
    ]
    lines = [
        table(row_cells(columns, rows, with_values(wanted, columns), ANTENNA)),
        *paragraph([note for note in notes if note]),
    ]
    text = "\n".join(lines) + worst_line(columns, rows, "first sidelobe", "first_sidelobe_db")
    return text if best is None else f"{text}\n\nWith one focus, and as means over the band:\n{_best_table(best)}"


def best_rows(best: BestDishes) -> list[dict[str, str | float]]:
    """The rows of dish_best.csv."""
    return [{"best": name} | _numbers(choice) for name, choice in best._asdict().items()]


def _numbers(choice: DishChoice) -> dict[str, str | float]:
    dish = choice.dish
    place = {"f_over_d": dish.f_over_d, "half_angle_deg": dish.half_angle, "focus_mm": dish.focus or 0.0}
    return {**place, "gain_dbi": choice.gain_dbi, "g_over_t_db": choice.g_over_t_db}


def _best_table(best: BestDishes) -> str:
    forms = {"f/D": ".3f", "half-angle deg": ".1f", "focus mm": ".1f", "gain dBi": ".2f", "G/T dB/K": ".2f"}
    values = zip(*(_numbers(choice).values() for choice in best), strict=True)
    cells = {head: [format(value, forms[head]) for value in column] for head, column in zip(forms, values, strict=True)}
    return table({"the best": ["focus for this dish", "f/D for gain", "f/D for G/T"], **cells}, left=["the best"])
