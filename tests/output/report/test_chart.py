import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hornsim.output.report.chart import Chart, ChartAxis, ChartCurve, ordinate


def test_a_point_is_drawn_where_the_axes_say_and_a_gap_breaks_the_line():
    curve = ChartCurve("", np.arange(10.0, 15), np.array([0, 10, np.nan, 30, 40]))
    (drawn,) = Chart("", ChartAxis("", "", 10, 14), ChartAxis("", "", 0, 40), [curve]).drawn
    assert drawn.line == "M0 10000 2500 7500M7500 2500 10000 0"


def test_a_long_curve_is_thinned_and_keeps_its_spike():
    x = np.linspace(1, 2, 50_001)
    curve = ChartCurve("", x, np.where(np.arange(len(x)) == 12_345, -7.0, 1.0))
    (drawn,) = Chart("", ChartAxis("", "", 1, 2), ChartAxis("", "", -10, 10), [curve]).drawn
    points = dict(zip(drawn.x.split(), drawn.y.split(), strict=True))
    assert len(points) <= 2000 and points["1.2469"] == "-7.00"


@given(st.floats(-1e3, 1e3), st.floats(0, 1e3))
def test_an_axis_holds_its_values_and_its_ticks_stand_at_their_numbers(low, span):
    axis = ordinate("", "dB", low, low + span, 2)
    assert axis.low <= low and low + span <= axis.high
    ticks = axis.ticks()
    numbers = np.array([float(tick.text.replace("−", "-")) for tick in ticks])
    assert len(ticks) >= 2 and np.allclose(100 * axis.shares(numbers), [tick.place for tick in ticks], atol=1e-2)
