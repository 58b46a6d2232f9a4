import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
import vl_convert
from iapws import IAPWS97

from rahmentafel import props, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.charts import saving

pytestmark = pytest.mark.slow


def table(chart, name):
    return pd.DataFrame(chart.datasets[name])


def line(chart, label):
    return table(chart, "lines").query("label == @label")


def test_an_isobar_and_a_line_of_quality_lie_where_another_library_puts_them():
    chart = validation.plot_diagram("iapws-if97", "h-s")
    isobar = line(chart, "10 bar")
    for state in (IAPWS97(P=1, x=0.8), IAPWS97(P=1, x=1), IAPWS97(P=1, T=700)):
        assert np.interp(state.s, isobar["x"], isobar["y"]) == pytest.approx(state.h, abs=4)  # one pixel
    wet, state = line(chart, "x = 0.9").sort_values("x"), IAPWS97(T=400, x=0.9)
    assert np.interp(state.s, wet["x"], wet["y"]) == pytest.approx(state.h, abs=4)


def test_the_dome_runs_from_the_triple_point_over_the_critical_point():
    dome = line(validation.plot_diagram("iapws-if97", "T-s"), "Saturation")
    assert dome["y"].max() == pytest.approx(373.946, abs=1.5)
    assert dome["y"].iloc[[0, -1]].tolist() == pytest.approx([0, 0], abs=0.011)
    assert dome["x"].iloc[[0, -1]].tolist() == pytest.approx([0, 9.155], abs=2e-3)


def test_an_isotherm_crosses_the_dome_at_its_vapour_pressure():
    isotherm = line(validation.plot_diagram("iapws-if97", "log p-h"), "100 °C")
    ends = isotherm[np.isclose(isotherm["y"], 10 * IAPWS97(T=373.15, x=0).P, rtol=1e-5)]
    assert ends["x"].tolist() == pytest.approx([IAPWS97(T=373.15, x=x).h for x in (1, 0)], rel=1e-5)


@pytest.mark.parametrize(
    ("id", "kind", "units"),
    [
        ("kazavchinskii-1958", "h-s", "technical"),
        ("mayinger-1962", "p-h", "si"),
        ("ifc-1967", "T-s", "us"),
        ("span-wagner-1996", "p-h", "engineering"),
    ],
)
def test_every_isoline_has_a_label(id, kind, units):
    chart = validation.plot_diagram(id, kind, units=units)
    lines, labels = set(table(chart, "lines")["label"]), set(table(chart, "labels")["label"])
    assert len(labels) > 10 and lines - labels == ({"Saturation"} if props.get(id).model.has_liquid else set())
    chart.to_dict()  # validates it


def test_states_widen_the_window_and_those_without_a_result_are_counted():
    states = props.get("ifc-1967").state(pressure=[1e5, 1e7, -1], temperature=[300, 800, 500])
    chart = validation.plot_diagram("ifc-1967", states=states)
    assert table(chart, "states")["label"].tolist() == ["1", "2"]
    assert chart.to_dict()["layer"][0]["encoding"]["x"]["scale"]["domain"][0] < states.entropy[0] / 1e3
    assert "1 of 3 states have no result." in chart.title.subtitle


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(InputError, match="equation of state"):
        validation.plot_diagram("iaps-1975-viscosity")
    with pytest.raises(InputError, match="kind of diagram"):
        validation.plot_diagram("ifc-1967", "p-v")
    with pytest.raises(InputError, match="entropy and enthalpy"):
        validation.plot_diagram("ifc-1967", states=pd.DataFrame({"pressure": [1e5]}))
    other_zero = props.get("meyer-pittroff-1973").state(pressure=1e6, temperature=300)
    with pytest.raises(InputError, match="another reference state"):
        validation.plot_diagram("span-wagner-1996", states=other_zero)


def test_for_a_png_the_same_lines_are_clipped_with_few_clips():
    def lines_and_clips(vega):
        svg = ET.fromstring(vl_convert.vega_to_svg(vega))
        clips = [group for group in svg.iter() if "clip-path" in group.attrib]
        lines = [path for group in clips for path in group.iter() if path.get("aria-roledescription") == "line mark"]
        return [line.attrib for line in lines], len(clips)

    vega = vl_convert.vegalite_to_vega(validation.plot_diagram("ifc-1967", "T-s").to_dict(validate=False))
    (before, many), (after, few) = lines_and_clips(vega), lines_and_clips(saving._clipped_once(vega))
    assert after == before and len(after) > 20 and few < many / 3
