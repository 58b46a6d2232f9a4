"""No label of a diagram covers another. The places and the widths of the texts are those that the renderer finds."""

import itertools
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import vl_convert

from rahmentafel import validation
from rahmentafel.validation.charts.window import HEIGHT, WIDTH
from rahmentafel.validation.sheets import solve_states

pytestmark = pytest.mark.slow

BALANCE = Path(__file__).parents[1] / "validation" / "heat-balance-1974.xlsx"


@cache
def rendered_width(text, font, size, weight):
    style = {"text": text, "font": font, "fontSize": size, "fontWeight": weight}
    mark = {"type": "text", "encode": {"enter": {name: {"value": value} for name, value in style.items()}}}
    return float(re.search(r'width="([\d.]+)"', vl_convert.vega_to_svg({"marks": [mark], "padding": 0}))[1])


def items(chart, kind):
    """The marks of one kind inside the axes, without the halos of texts."""
    (root,) = vl_convert.vegalite_to_scenegraph(chart.to_dict(validate=False))["scenegraph"]["items"]
    marks = [mark for mark in root["items"] if mark["role"] == "mark" and mark["marktype"] == kind]
    return [item for mark in marks for item in mark["items"] if item.get("stroke") != "white"]


def outline(text):
    """The corners of a text as complex numbers."""
    assert (text["align"], text["baseline"]) == ("center", "middle")
    width = rendered_width(text["text"], text["font"], text["fontSize"], text.get("fontWeight", "normal"))
    corners = np.array([-1, 1, 1, -1]) * width / 2 + 1j * np.array([-1, -1, 1, 1]) * text["fontSize"] / 2
    return complex(text["x"], text["y"]) + corners * np.exp(1j * np.radians(text.get("angle", 0)))


def covers(corners, points):
    sides = np.roll(corners, -1) - corners
    return bool((((np.ravel(points)[:, None] - corners) / sides).imag > 0).all(axis=1).any())


def along_the_sides(corners):
    return np.linspace(corners, np.roll(corners, -1), 100)


def assert_no_collision(chart):
    texts = items(chart, "text")
    outlines = [(text["text"], outline(text)) for text in texts]
    for (first, ours), (second, theirs) in itertools.permutations(outlines, 2):
        assert not covers(ours, along_the_sides(theirs)), (first, second)
    dots = [complex(dot["x"], dot["y"]) for dot in items(chart, "symbol")]
    leaders = [np.linspace(complex(r["x"], r["y"]), complex(r["x2"], r["y2"]), 100) for r in items(chart, "rule")]
    for text, corners in outlines:
        assert not covers(corners, dots) and not covers(corners, leaders), text
        assert 0 <= corners.real.min() < corners.real.max() <= WIDTH, text
        assert 0 <= corners.imag.min() < corners.imag.max() <= HEIGHT, text
    return {text for text, _ in outlines}


@pytest.mark.parametrize("kind", ["T-s", "h-s", "p-h"])
def test_all_sixteen_states_of_a_heat_balance_have_a_free_label(kind):
    states = solve_states(BALANCE, "ifc-1967").dropna(subset="enthalpy")
    texts = assert_no_collision(validation.plot_diagram("ifc-1967", kind, states, connect=True))
    assert len(states) == 16 and set(states["label"]) <= texts


def test_labels_without_room_are_left_out_and_counted():
    labels = [f"WM {number} Überhitzer-Austritt, Linie Nord, Messstelle" for number in range(40)]
    states = pd.DataFrame({"entropy": 6000.0, "temperature": 700.0, "label": labels})
    chart = validation.plot_diagram("ifc-1967", "T-s", states)
    placed = sum(text.startswith("WM") for text in assert_no_collision(chart))
    assert 3 < placed < 40 and any(f" {40 - placed} " in line for line in chart.title.subtitle)
