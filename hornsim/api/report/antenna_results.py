"""A dish file's antenna in each band: from an earlier `dish`, or else solved at a few frequencies."""

import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hornsim.api.dish import dish
from hornsim.api.dish.files import antenna_of, in_antenna
from hornsim.api.dish.rays import make_site
from hornsim.api.report.bands import ShownBand, spread_evenly
from hornsim.api.report.feed_results import cuts_in_table
from hornsim.api.report.request import Request
from hornsim.api.report.stored import UNREADABLE, StoredRun, in_band
from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Goals
from hornsim.figures.antenna.station import Station
from hornsim.output.record import read_runs
from hornsim.output.report.contents import AntennaResults, AntennaSetting, Columns, Cut
from hornsim.output.tables.antenna_table import WIDE_AZIMUTHS
from hornsim.reading.dish.file import DishFile

_MOST_FREQUENCIES = 5  # that are solved in a band, since each is a solve of the reflectors
_SAME_FOCUS = 1e-6  # mm: a table's last decimals
_SITE_OPTIONS = ("elevation", "sky_temperature", "ground_temperature", "temperature", "receiver_temperature")


class ReportedAntenna:
    """An antenna that is used as its goal file says. The feed keeps one place in it, which the first band chooses."""

    def __init__(self, request: Request, file: DishFile, goal_file: Goals | None) -> None:
        goals = (*goal_file.goals, *goal_file.aims) if goal_file else ()
        self._request = request
        self._file = file
        self._station = next((goal.station for goal in goals if goal.station), Station())
        self._model = (goal_file.model if goal_file else None) or "optics"
        self._focus: float | None = None

    @property
    def setting(self) -> AntennaSetting:
        """The antenna, with its feed where the bands so far have had it."""
        system, _ = antenna_of(in_antenna(self._request.feed, replace(self._file, focus=self._focus)))
        return AntennaSetting(system, self._model, self._station.site, self._station.drive)

    def results(self, shown: ShownBand, solved_hertz: RealArray) -> AntennaResults:
        """Those of a band, in which the feed has been solved at these frequencies."""
        hertz = spread_evenly(solved_hertz, _MOST_FREQUENCIES)
        found = self._stored(shown, hertz) or self._solved(shown, hertz)
        if self._focus is None:
            self._focus = float(found.columns["focus_mm"][0])
        return found

    def _solved(self, shown: ShownBand, hertz: RealArray) -> AntennaResults:
        request, site = self._request, self._station.site
        antenna = dish(
            request.feed,
            hertz,
            dish=self._file.document.path,
            model=self._model,
            focus=self._focus,
            elevation=site.elevation,
            sky_temperature=site.sky,
            ground_temperature=site.ground,
            temperature=site.feed,
            receiver_temperature=site.receiver,
            solar_flux=self._station.solar_flux,
            polarisation=self._station.drive,
            tol=request.tol,
            port=shown.band.port,
            mode=shown.band.mode,
            jobs=request.jobs,
            scheduler=request.scheduler,
        )
        with tempfile.TemporaryDirectory() as folder:
            antenna.save(folder, plot=False)
            return _with_cuts(StoredRun(Path(folder), read_runs(Path(folder))["dish"]), antenna.columns)

    def _stored(self, shown: ShownBand, hertz: RealArray) -> AntennaResults | None:
        request, band = self._request, shown.band
        for run in request.stored.solved_runs("dish", request.tol, band.port, band.mode):
            with suppress(*UNREADABLE):
                columns = in_band(run.table("dish.csv"), hertz, shown.is_sweep, request.tol)
                if columns and self._has_options(run) and self._has_focus(columns):
                    found = _with_cuts(run, columns)
                    if found.all_round:
                        request.stored.use(run, "the antenna")
                        return found
        return None

    def _has_options(self, run: StoredRun) -> bool:
        options: Mapping[str, Any] = run.entry["options"]
        station = self._station
        return (
            run.has_read("dish", self._request.digests)
            and run.has(diameter=None, focus=None, theta=None, phi=None)
            and run.has(polarisation=station.drive, solar_flux=station.solar_flux)
            and not options["parameters"]
            and run.entry["found"]["roughness"] == self.setting.system.roughness
            and (options["model"] or "optics") == self._model
            and make_site(*(options[name] for name in _SITE_OPTIONS)) == station.site
            and run.entry["found"]["has_own_sky"] == station.site.has_own_sky
        )

    def _has_focus(self, columns: Columns) -> bool:
        return self._focus is None or bool(abs(columns["focus_mm"][0] - self._focus) <= _SAME_FOCUS)


def _with_cuts(run: StoredRun, columns: Columns) -> AntennaResults:
    """The figures, and the cuts at those of their frequencies at which the run has them all round."""
    near, wide = run.table("dish_cuts.csv"), run.table("dish_all_round.csv")
    frequencies = np.intersect1d(wide["freq_hz"], columns["freq_hz"]).tolist()

    def all_round(hertz: float) -> list[Cut]:
        planes = {phi: (wide["freq_hz"] == hertz) & (wide["phi_deg"] == phi) for phi in WIDE_AZIMUTHS}
        return [
            Cut(f"φ = {phi:g}°", wide["theta_deg"][rows], wide["gain_dbi"][rows], plane)
            for plane, (phi, rows) in enumerate(planes.items())
        ]

    return AntennaResults(
        columns,
        near={hertz: cuts_in_table(near, hertz) for hertz in frequencies},
        all_round={hertz: all_round(hertz) for hertz in frequencies},
    )
