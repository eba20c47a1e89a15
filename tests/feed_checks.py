"""What must hold of any feed. The tests ask it of a few dozen random feeds, and benchmarks/round_feeds.py of 500.

Each check uses only the commands and the public functions, and takes its expected values from other solves.
"""

import contextlib
import functools
import io
import random
import shlex
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import yaml
from random_feeds import HERTZ, random_dish, random_small_dish
from report_page import Page

import hornsim
from hornsim.cli import run

MICROMETRE = 1e-3  # mm
_ANGLES = np.array([0.0, 20, 45, 80])  # degrees
# A wave that crosses a face twice in the densest filling turns by 0.9 rad/mm. A dozen such faces, and a mild resonance:
_STEEPEST = 5.0  # of a wave, for each mm on every dimension
_MOST_SHARE = 1.15  # of the power: the aperture model of a small mouth radiates more than it is given
_SWEEP = "12.5GHz:12.9GHz:3"
_WHOLE_PERIOD = 9  # one seed in so many is solved whole, which is slow
_REPORT_PERIOD = 5  # one feed in so many has a report, whose pictures take longer than its solves
_TOL = 1e-3  # the default
# Steps in mm, or of a permittivity, with the tolerance of their solves. A later one is tried only if need be.
_STEPS = {0.02: 1e-4, 0.005: 2e-5, 0.00125: 2e-5}


@dataclass
class Findings:
    """What became of one feed."""

    faults: list[str] = field(default_factory=list)  # crashes and silent misses
    refusals: list[str] = field(default_factory=list)  # each with its cause
    counts: Counter = field(default_factory=Counter)


def check_feed(feed, folder):
    """Every check, unless `solve` refuses the feed."""
    checker = Checker(feed, folder)
    if checker.solves():
        antennas = checker.antenna, checker.whole_antenna
        commands = checker.other_commands, checker.report, *antennas
        for check in (*commands, checker.micrometre, checker.derivatives, checker.sweep):
            try:
                check()
            except Exception:
                checker.found.faults.append(f"{check.__name__} crashed: {traceback.format_exc()}")
    return checker.found


class Checker:
    """Writes a random feed into a folder, and checks it."""

    def __init__(self, feed, folder):
        self.feed, self.folder, self.found = feed, folder, Findings()
        self.design = feed.write(folder / "design")

    def command(self, line):
        """Whether it gave its result. Anything but that, a missed goal or a refusal is a fault."""
        messages = io.StringIO()
        with contextlib.redirect_stderr(messages), contextlib.redirect_stdout(io.StringIO()):
            status = run([shlex.split(line)[0], str(self.design), *shlex.split(line)[1:]])
        error = messages.getvalue().partition("error: ")[2].strip().replace(f"{self.design}/", "")
        if status == 2:
            self.found.refusals.append(f"{line.split()[0]}: {error}")
        elif status not in (0, 3):
            self.found.faults.append(f"{line.split()[0]} crashed: {error}")
        self.found.counts[f"{line.split()[0]}, exit {status}"] += 1
        return status in (0, 3)

    def solves(self):
        """Whether the feed can be solved at all."""
        return self.command(f"solve --mode {self.feed.mode} --jobs 1 --no-plot -o {self.folder}/solve")

    def other_commands(self):
        """Each gives its result, or refuses."""
        value = self.feed.parameters["p0"]
        goals = self.folder / "goals.yaml"
        goals.write_text(
            f"variables: {{p0: [{value - 0.5}, {value + 0.5}]}}\n"
            f"bands: {{x: {{frequencies: {HERTZ}, mode: {self.feed.mode}}}}}\n"
            "goals: [{figure: return_loss_db, min: 15}]\n"
        )
        solving = f"--mode {self.feed.mode} --jobs 1 --no-plot"
        lines = {
            "merge": f"-o {self.folder}/sections.csv",
            "draw": f"-o {self.folder}/drawing.dxf",
            "pattern": f"{solving} -o {self.folder}/pattern",
            "dish": f"{solving} --diameter 600 --f-over-d 0.5 -o {self.folder}/dish",
            "fields": f"--mode {self.feed.mode} --no-plot --export csv -o {self.folder}/fields",
            "optimize": f"--goals {goals} --time 1.5s --tol 0.01 --jobs 1 --no-plot -o {self.folder}/optimize",
            "tolerance": f"{solving} --samples 2 --tol 0.01 -o {self.folder}/tolerance",
        }
        for name, options in lines.items():
            self.command(f"{name} {options}")

    def report(self):
        """Its page has the return loss that `solve` found, and a verdict that follows from that."""
        if self.feed.seed % _REPORT_PERIOD != 1:
            return
        path = self.folder / "report.html"
        if self.command(f"report --goals {self.folder}/goals.yaml --jobs 1 -o {path}"):
            *_, shown, _, _, standing = Page(path).rows("verdict")["Return loss"]
            loss = hornsim.load_results(self.folder / "solve")["sparams"]["return_loss_db"][0]
            if abs(float(shown.split()[0]) - loss) > 0.01 or (standing == "Met") != (loss >= 15):
                self.found.faults.append(f"its report has {shown}, {standing}, for a return loss of {loss:.3f} dB")

    def antenna(self):
        """In a random dish file's antenna it has figures that can be true, unless it is refused."""
        name, content = random_dish(self.feed.seed)
        dish = self.folder / "antenna.yaml"
        dish.write_text(yaml.safe_dump(content))
        options = f"--dish {dish} --mode {self.feed.mode} --tol 0.01 --theta 0:9:3 --jobs 1 --no-plot"
        if self.command(f"dish {options} -o {self.folder}/antenna"):
            found = np.genfromtxt(self.folder / "antenna" / "dish.csv", delimiter=",", names=True)
            shares = [found[figure] for figure in ("efficiency", "spillover_efficiency")]
            is_sound = np.isfinite(found["gain_dbi"]) and 0 <= found["antenna_temperature_k"] <= 290
            if not is_sound or any(share > _MOST_SHARE for share in shares):
                self.found.faults.append(f"its {name} antenna has figures that cannot be: {found}")

    def whole_antenna(self):
        """Solved whole with a small dish, it reflects the same by currents as by a mesh, unless it is refused."""
        if self.feed.seed % _WHOLE_PERIOD:
            return
        dish = self.folder / "whole.yaml"
        dish.write_text(yaml.safe_dump(random_small_dish(self.feed.seed)))
        options = f"--dish {dish} --model whole --mode {self.feed.mode} --theta 0:9:3 --jobs 1 --no-plot"
        found = []
        for method in ("edge", "fem"):
            if not self.command(f"dish {options} --method {method} -o {self.folder}/{method}"):
                return
            found.append(np.genfromtxt(self.folder / method / "dish.csv", delimiter=",", names=True))
        currents, mesh = (complex(each["s11_re"], each["s11_im"]) for each in found)
        if abs(currents - mesh) > 2 * max(_TOL, *(each["error"] for each in found)):
            self.found.faults.append(f"solved whole, its S11 is {currents:.4f} by currents and {mesh:.4f} by a mesh")

    def sweep(self):
        """A sweep equals its points solved alone, within the tolerance that was asked for."""
        swept, _ = self._solved(self.design, _SWEEP)
        for number, hertz in enumerate(swept.frequencies):
            alone, _ = self._solved(self.design, hertz)
            allowed = swept.columns["error"][number] + alone.columns["error"][0]
            miss = np.nanmax(np.abs(swept.s[number] - alone.s[0]))
            if miss > max(_TOL, allowed):
                self.found.faults.append(f"a sweep is {miss:.1e} from its point {number + 1}, past {allowed:.1e}")
            self.found.counts["points of sweeps"] += 1
            self.found.counts["points of sweeps within --tol, but past their error estimates"] += miss > allowed

    def micrometre(self):
        """With every length up or down by a micrometre, no wave jumps unless there is a warning or a refusal."""
        signs = random.Random(self.feed.seed)
        moved = self.feed.write(self.folder / "moved", lambda: MICROMETRE * signs.choice((-1, 1)))
        before, error, warned = self._waves(self.design)
        try:
            after, other_error, also_warned = self._waves(moved)
        except hornsim.InputError as refusal:
            self.found.refusals.append(f"a micrometre off: {str(refusal).replace(f'{moved}/', '')}")
            return
        if also_warned != warned:
            self.found.counts["a micrometre off, with a warning"] += 1
        elif before.shape != after.shape:
            self.found.faults.append("a micrometre changes the ports, in silence")
        elif (jump := np.nanmax(np.abs(after - before))) > _STEEPEST * MICROMETRE + error + other_error:
            self._check_steepness(before, jump, error + other_error)
        else:
            self.found.counts["a micrometre off, and no jump"] += 1

    def _check_steepness(self, before, jump, error):
        """A sharp resonance is steep but does not jump: three times the move does about three times as much."""
        signs = random.Random(self.feed.seed)
        further = self.feed.write(self.folder / "further", lambda: 3 * MICROMETRE * signs.choice((-1, 1)))
        if np.nanmax(np.abs(self._waves(further)[0] - before)) < 2 * jump - 3 * error:
            self.found.faults.append(f"a micrometre moves a wave by {jump:.1e}, in silence")
        else:
            self.found.counts["a micrometre off, steep but with no jump"] += 1

    def derivatives(self):
        """Those of S11 and of a gain match one-sided differences of whole solves, within the `error` column."""
        figures = ["s11_re", "s11_im", "gain_dbi"]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hornsim.HornsimWarning)
            try:
                found = hornsim.gradient(self.design, figures=figures, mode=self.feed.mode)
            except hornsim.InputError as refusal:
                self.found.refusals.append(f"gradient: {str(refusal).replace(f'{self.design}/', '')}")
                return
        found.save(self.folder / "gradient", plot=False)
        starts = functools.cache(lambda tol: self._figures({}, tol))
        for number, (name, value) in enumerate(self.feed.parameters.items()):
            slopes, errors = (np.array([each[f][0, number] for f in figures]) for each in (found.slopes, found.errors))
            if np.isnan(slopes).all():
                self.found.counts[f"no derivative: {found.notes.get(name)}"] += 1
                continue
            way = -1 if "of a fall" in found.notes.get(name, "") else 1
            longer = None
            for step, tol in ((way * step, tol) for step, tol in _STEPS.items()):
                (start, start_error), (end, end_error) = starts(tol), self._figures({name: value + step}, tol)
                differences, noise = (end - start) / step, (start_error + end_error) / abs(step)
                # A difference is off by a third of its change from that over a step four times as long.
                limit = differences if longer is None else differences + (differences - longer) / 3
                longer = differences
                if not (np.minimum(np.abs(slopes - limit), np.abs(slopes - differences)) > errors + noise).any():
                    self.found.counts["derivatives within their error"] += 1
                    self.found.counts["derivatives where faces coincide"] += name in found.notes
                    break
            else:
                self.found.faults.append(f"by {name}: {slopes} ± {errors}, but differences are {differences} ± {noise}")

    def _solved(self, design, frequencies=HERTZ, function=hornsim.solve, parameters=None, **options):
        """The result, and the words that start each warning, without their numbers."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = function(hornsim.load(design, parameters=parameters), frequencies, mode=self.feed.mode, **options)
        texts = (str(each.message).replace(str(design), "") for each in caught)
        return found, {"".join(filter(str.isalpha, text))[:40] for text in texts}

    def _waves(self, design):
        """The S-matrix and, scaled to its peak, the size of the far field; their error; and the warnings."""
        solution, warned = self._solved(design)
        waves = solution.s.ravel()
        if self.feed.horn.get("outside") not in (None, "guide"):
            beam, _ = self._solved(design, function=hornsim.pattern, theta=_ANGLES)
            field = np.abs(np.concatenate([beam.e_plane[0], beam.h_plane[0]]))
            waves = np.append(waves, field / max(field.max(), 1.0))
        return waves, solution.columns["error"][0], warned

    def _figures(self, parameters, tol):
        """S11 and the gain, and what the solve's own error may do to each."""
        columns = self._solved(self.design, parameters=parameters, tol=tol)[0].columns
        gain = self._solved(self.design, function=hornsim.pattern, parameters=parameters, tol=tol, theta=_ANGLES)[0]
        gain, error = gain.columns["gain_dbi"][0], columns["error"][0]
        in_db = 8.686 * error * max(1.0, 10 ** ((8 - gain) / 20))  # a weak beam feels an error in the waves more
        return np.array([columns["s11_re"][0], columns["s11_im"][0], gain]), np.array([error, error, in_db])
