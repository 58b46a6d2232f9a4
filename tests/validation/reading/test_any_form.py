"""A known table in random combinations of forms gives the same observations. A refusal is a failure."""

import csv
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

pytestmark = pytest.mark.slow

SPELLINGS = {
    "temperature": (["T", "t", "Temperature", "Temp."], [("K", 1, 0), ("°C", 1, 273.15), ("°F", 1 / 1.8, 459.67)]),
    "pressure": (["p", "P", "Pressure"], [("MPa", 1e6, 0), ("bar", 1e5, 0), ("barg", 1e5, 1), ("10^5 Pa", 1e5, 0)]),
    "density": (["rho", "ρ", "Density"], [("kg/m3", 1, 0), ("g cm-3", 1e3, 0), ("mol/l", 18.015268, 0)]),
    "enthalpy": (["h", "Enthalpy"], [("kJ/kg", 1e3, 0), ("J/g", 1e3, 0), ("Btu/lb", 2326, 0)]),
    "viscosity": (["eta", "μ", "Viscosity"], [("µPa s", 1e-6, 0), ("cP", 1e-3, 0), ("10⁻⁶ Pa·s", 1e-6, 0)]),
}
KEYS = {"density": "D", "enthalpy": "H", "viscosity": "V"}
PHASES = [("liquid", "vapour"), ("liq", "vap"), ("Sat. liquid", "Sat. vapor"), ("f", "g"), ("′", "″")]
TEMPERATURES, PRESSURES = (313.15, 393.15, 523.15), (1.5e5, 2e6, 3e7)
STRANGERS = [("Run", "7"), ("Re", "1.75"), ("W (lb/hr)", "58.9"), ("remark", "fine"), ("p drop [bar]", "0.3")]


def truth(quantity, T, p=None, quality=None):
    return PropsSI(KEYS.get(quantity, "P"), "T", T, *(("Q", quality) if p is None else ("P", p)), "Water")


class Writer:
    """Chooses at random how to write a table, and knows what it then holds."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.style = self.random.choice(["{} [{}]", "{} ({})", "{} / ({})", "{}, {}", "{} in {}", "row"])
        self.chosen = {name: tuple(map(self.random.choice, lists)) for name, lists in SPELLINGS.items()}
        self.quantities = self.random.sample(list(KEYS), self.random.randint(1, 3))
        self.expected = []

    def cell(self, quantity, value):
        _, (_, size, offset) = self.chosen[quantity]
        return float(f"{value / size - offset:.9g}")

    def header(self, quantity, suffix=""):
        name, (unit, *_) = self.chosen[quantity]
        return [name + suffix, unit] if self.style == "row" else [self.style.format(name + suffix, unit)]

    def value(self, quantity, T, p=None, quality=None):
        self.expected.append((quantity, T, truth(quantity, T, p, quality)))
        return self.cell(quantity, self.expected[-1][-1])

    def long(self):
        states = [(T, p) for T in TEMPERATURES for p in PRESSURES]
        columns = [
            self.header(name) + [self.cell(name, state[at]) for state in states]
            for at, name in enumerate(list(SPELLINGS)[:2])
        ]
        columns += [self.header(name) + [self.value(name, *state) for state in states] for name in self.quantities]
        for name, cell in self.random.sample(STRANGERS, self.random.randint(0, 2)):
            columns.append([name, *[""] * (self.style == "row"), *[cell] * len(states)])
        self.random.shuffle(columns)
        return [list(row) for row in zip(*columns, strict=True)]

    def saturation(self):
        words = self.random.choice(PHASES)
        above = len(words[0]) > 1 and self.random.choice([None, "first", "each"])
        columns = [["", *self.header("temperature"), *(self.cell("temperature", T) for T in TEMPERATURES)]]
        if self.random.random() < 0.7:
            line = [("vapour_pressure", T, truth("pressure", T, quality=0)) for T in TEMPERATURES]
            columns.append(["", *self.header("pressure"), *(self.cell("pressure", p) for *_, p in line)])
            self.expected += line
        for quality, word in enumerate(words):
            for at, name in enumerate(self.quantities):
                label = word if above == "each" or (above and at == 0) else ""
                header = self.header(name, "" if above else word if word in "′″" else f" {word}")
                columns.append([label, *header, *(self.value(name, T, quality=quality) for T in TEMPERATURES)])
        return [list(row) for row in zip(*columns, strict=True)][0 if above else 1 :]

    def grid(self):
        axes = {"temperature": TEMPERATURES, "pressure": PRESSURES}
        down, across = self.random.sample(list(axes), 2)
        self.style = "{} [{}]" if self.style == "row" else self.style
        (name, *_), (corner,), (label,) = self.quantities, self.header(down), self.header(across)
        numbers = [self.cell(across, value) for value in axes[across]]
        tops = [
            [[corner, *(f"{number:g} {self.chosen[across][1][0]}" for number in numbers)]],
            [[f"{corner} \\ {label}", *numbers]],
            [["", label, "", ""], [corner, *numbers]],
        ]
        tops = tops[1:] if "10" in self.chosen[across][1][0] else tops  # nobody writes 20 10^5 Pa
        order = 1 if down == "temperature" else -1
        rows = [[self.cell(down, a), *(self.value(name, *(a, b)[::order]) for b in axes[across])] for a in axes[down]]
        return [[*self.header(name), "", "", ""], *self.random.choice(tops), *rows]

    def save(self, rows):
        kind = self.random.choice([",", ";", "\t", "aligned", "xlsx"])
        if self.random.random() < 0.3:
            rows = [["Series 2 of 3 May"], [], *rows]
        if kind == "xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(buffer := io.BytesIO())
            return buffer.getvalue()
        mark = self.random.choice(".,") if kind != "," else "."
        cells = [[str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows]
        if kind == "aligned":
            pad = self.random.choice([str.ljust, str.rjust])
            width = max(len(cell) for row in cells for cell in row) + 2
            return "\n".join("".join(pad(cell, width) for cell in row) for row in cells).encode()
        csv.writer(text := io.StringIO(), delimiter=kind).writerows(cells)
        return text.getvalue().encode(self.random.choice(["utf-8", "utf-8-sig", "utf-16"]))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("form", ["long", "saturation", "grid"])
def test_any_form_gives_the_same_observations(read, form, seed):
    writer = Writer(seed)
    content = writer.save(getattr(writer, form)())
    frame = read(content, ambient="1 bar" if writer.chosen["pressure"][1][0] == "barg" else None)
    expected = pd.DataFrame(writer.expected, columns=["quantity", "temperature", "value"])
    found, expected = (table.round({"temperature": 4}).sort_values(list(expected)) for table in (frame, expected))
    assert found["quantity"].tolist() == expected["quantity"].tolist(), content
    assert np.allclose(found[["temperature", "value"]], expected[["temperature", "value"]], rtol=1e-6, atol=0), content
    for row in found.itertuples():
        state = {"quality": int(row.phase == "vapour")} if row.boundary == "saturation" else {"p": row.pressure}
        assert row.value == pytest.approx(truth(row.quantity, row.temperature, **state), rel=1e-5), content
