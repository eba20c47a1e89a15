"""The derivatives of figures by a design's parameters."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from hornsim.api.beams import BeamSolver
from hornsim.api.dish.files import amended, checked_model, dish_file_of, for_study
from hornsim.api.dish.rays import check_scale, make_dish, make_site, warn_of_sky
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, source_of, structure_and_frequencies
from hornsim.api.keywords import check_keywords, keywords_of
from hornsim.api.pattern import in_degrees, in_mm
from hornsim.api.provenance import Result, recorded
from hornsim.api.solve import is_converged
from hornsim.arrays import RealArray
from hornsim.design.sensitivity.gradient import FigureDerivatives, derivatives_of
from hornsim.design.sensitivity.parameters import Parameters, parameters_of
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.station import Station
from hornsim.figures.catalogue.entry import ANTENNA, FEED, AnyFigure, Needs
from hornsim.figures.catalogue.lookup import ambiguity, check_available, figure_named, is_of_dish
from hornsim.figures.columns import FigureSet, circumstances
from hornsim.figures.reflector import make_reflector
from hornsim.figures.sparams import ROOM_TEMPERATURE
from hornsim.limits import MAX_DERIVATIVES
from hornsim.output.files import write_chunks
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.gradient_table import Sensitivities, gradient_chunks, gradient_table
from hornsim.solver.scattering import Options
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.workers.choice import open_workers

USUAL_FIGURES = ("return_loss_db", "cross_pol_db", "gain_dbi")
_OF_SURFACE = ["diameter", "optics", "magnification", "blockage", "roughness"]  # keywords of `hornsim.dish`


class Gradient(Result):
    """What `hornsim.gradient` found, for P parameters at F frequencies. Printing it gives the command's table."""

    def __init__(
        self,
        name: str,
        parameters: Parameters,
        hertz: RealArray,
        figures: dict[str, RealArray],
        found: FigureDerivatives,
        converged: bool,
        remarks: Sequence[str] = (),
    ) -> None:
        self._name = name
        self._remarks = remarks
        self._table = Sensitivities(
            hertz,
            parameters.names,
            parameters.units,
            parameters.values,
            figures,
            found.derivatives,
            found.errors,
            found.notes,
        )
        self.frequencies: RealArray = hertz
        self.parameters: list[str] = parameters.names
        self.values: dict[str, RealArray] = figures
        self.slopes: dict[str, RealArray] = {figure: derivatives.T for figure, derivatives in found.derivatives.items()}
        self.errors: dict[str, RealArray] = {figure: errors.T for figure, errors in found.errors.items()}
        self.notes: dict[str, str] = found.notes
        self.converged: bool = converged and found.agreed

    def save(self, folder: PathLike = "results", *, plot: bool = True) -> None:
        """Writes what `hornsim gradient` writes, whole or not at all."""
        with self._staged(folder, [r"gradient\.png"]) as stage:
            write_chunks(stage / "gradient.csv", gradient_chunks(self._table))
            if plot:
                with optional_plots():
                    from hornsim.output.plots.gradient_plot import gradient_figure
                    from hornsim.output.plots.style import save

                    save(gradient_figure(self._name, self._table), stage / "gradient.png")

    def __str__(self) -> str:
        return "\n".join([gradient_table(self._table), *(f"Note: {remark}." for remark in self._remarks)])


@recorded
def gradient(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    figures: str | Iterable[str] = USUAL_FIGURES,
    half_angle: float | str | None = None,
    f_over_d: float | None = None,
    phase_angle: float | str | None = None,
    focus: float | str | None = None,
    temperature: float = ROOM_TEMPERATURE,
    tol: float = 1e-3,
    port: int | None = None,
    mode: str = DEFAULT_MODE,
    jobs: int | None = 1,
    scheduler: str | None = None,
    dish: PathLike | None = None,
    model: str | None = None,
    polarisation: str = "linear",
    solar_flux: float | None = None,
    **of_dish: Any,
) -> Gradient:
    """Does what `hornsim gradient` does. `of_dish` takes the site, and `diameter` and the like for rays."""
    check_keywords("gradient", of_dish, keywords_of(gradient) + keywords_of(make_site) + _OF_SURFACE)
    names = list(dict.fromkeys([figures] if isinstance(figures, str) else figures)) or list(USUAL_FIGURES)
    if not 0 <= temperature < math.inf:
        raise InputError(f"the temperature is {temperature:g}; give it in kelvin")
    feed = as_feed(feed)
    driven = parse_mode(mode)
    structure, hertz = structure_and_frequencies(feed, frequencies, str(driven))
    wants_dish = bool(of_dish or model or solar_flux or polarisation != "linear" or any(map(is_of_dish, names)))
    file = None if "diameter" in of_dish and dish is None else dish_file_of(feed, dish, look_beside=wants_dish)
    antenna = station = None
    surface = {name: value for name, value in of_dish.items() if name in _OF_SURFACE}
    site = make_site(temperature=temperature, **{name: of_dish[name] for name in of_dish if name not in surface})
    if file:
        if model == "rays":
            raise InputError("derivatives by rays take --diameter and --f-over-d; give those in place of the dish file")
        station = Station(site, polarisation, solar_flux, tol)
        file = amended(file, focus, surface.pop("roughness", None), surface)
        focus = focus if half_angle or f_over_d else None
        feed = for_study(feed, file, checked_model(model, "optics"), hertz)
        structure, hertz = structure_and_frequencies(feed, frequencies, str(driven))
    elif model not in (None, "rays") or solar_flux or polarisation != "linear":
        raise InputError("--model, --polarisation and --solar-flux need a dish file here; give one with --dish")
    elif of_dish and "diameter" not in of_dish:
        raise InputError(f"{next(iter(of_dish))} would describe a dish; give its diameter too, as in --diameter 1.2m")
    elif of_dish:
        antenna = make_dish(site, half_angle=half_angle, f_over_d=f_over_d, focus=focus, **surface)
        check_scale(antenna, structure, hertz)
        half_angle = antenna.half_angle
        f_over_d = None
    reflector = make_reflector(in_degrees(half_angle), f_over_d, in_degrees(phase_angle), in_mm(focus))
    parameters = parameters_of(source_of(feed), float(hertz[-1]))
    if len(hertz) * len(parameters.names) > MAX_DERIVATIVES:
        raise InputError(
            f"{len(parameters.names):,} parameters at {len(hertz):,} frequencies are over the limit of "
            f"{MAX_DERIVATIVES:,} derivatives for each figure; ask for fewer frequencies"
        )
    given = circumstances(driven.order, reflector, station=station)
    has_dish = bool(antenna or station)
    asked = FigureSet(
        {name: _figure(name, given, has_dish) for name in names}, reflector, antenna, temperature, station
    )
    if model == "whole" and (own := [name for name, figure in asked.figures.items() if figure.owner is FEED]):
        raise InputError(
            f"--figure {own[0]}: the feed has no pattern of its own in --model whole; leave one of them out"
        )
    if has_dish and any(Needs.SKY in figure.needs for figure in asked.figures.values()):
        warn_of_sky(station or site, hertz)
    solver = BeamSolver(feed, structure, Options(tol, port, mode=str(driven)), jobs, scheduler)
    found = solver.driven(hertz)
    sum_beam = solver.sum_beam(found.frequencies) if driven.order != 1 and asked.of_sum_beam.figures else None
    drawn = asked.columns(found, asked.sum_beam(sum_beam, found.frequencies))
    with open_workers(jobs, scheduler) as workers:
        derivatives = derivatives_of(asked, parameters, found, sum_beam, workers)
    if not derivatives.agreed:
        message = "the derivatives did not settle, as on a sharp resonance they may not; see the error column"
        warn(message)
    converged = is_converged(found) and (sum_beam is None or is_converged(sum_beam))
    remarks = [
        note for name, figure in asked.figures.items() if has_dish and (note := ambiguity(name, figure, bool(station)))
    ]
    return Gradient(structure.name, parameters, found.frequencies, drawn, derivatives, converged, remarks)


def _figure(name: str, given: Needs, has_dish: bool) -> AnyFigure:
    """The catalogue's entry for a --figure. With a dish, a name that the feed shares is the dish's."""
    try:
        figure = figure_named(name, ANTENNA if has_dish else FEED, Needs.DISH_FILE in given)
        if figure.is_bookkeeping:
            raise InputError("that column is no figure of the feed; name one such as return_loss_db or cross_pol_db")
        if figure.owner is ANTENNA and not has_dish:
            raise InputError("that is a figure of a dish; add --dish, or --diameter and --f-over-d or --half-angle")
        check_available(figure, given, reflector_cure="add --half-angle or --f-over-d")
    except InputError as error:
        raise InputError(f"--figure {name}: {error}") from None
    return figure
