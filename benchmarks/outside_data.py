"""Makes the tables of docs/findings.md from outside data that we can neither ship nor download.

The files are imported in place, by the manifest outside_data.toml, into a collection that is deleted afterwards.
"""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rahmentafel import validation
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.units import CELSIUS_ZERO
from rahmentafel.validation.methods import build_skeleton
from rahmentafel.validation.output.text import markdown_table
from rahmentafel.validation.scoring.statistics import figure_text, leading_figure, leading_unit, summarise

MANIFEST = Path(__file__).with_suffix(".toml")
PAGE = Path(__file__).parents[1] / "docs" / "findings.md"
MARKED_TABLE = re.compile(r"(<!-- table: ([\w-]+) -->\n\n)(?:\|.*\n)*")

CONDUCTIVITY = (
    *("iaps-1977-industrial", "iaps-1977-scientific", "iapws-1998-industrial", "iapws-1998-scientific"),
    *("iapws-if97", "iapws-1995"),
)
CO2 = ("meyer-pittroff-1973", "span-wagner-1996")
REGIONS = ("liquid", "vapour", "near-critical", "supercritical")

Groups = dict[str, pd.DataFrame]
"""Observations of one quantity under each heading."""


def load(folder: Path) -> Groups:
    """The datasets of the manifest, by their names."""
    with tempfile.TemporaryDirectory() as scratch:
        collection = Path(scratch).resolve()
        relative = Path(os.path.relpath(folder.resolve(), collection)).as_posix()
        text = MANIFEST.read_text(encoding="utf-8").replace('"FOLDER/', f'"{relative}/')
        write_text(collection / "manifest.toml", text)
        validation.import_collection([], collection)
        unread = validation.collection_files(collection).query("status != 'read'")
        if len(unread):
            sys.exit("\n".join(f"Not read: {row.file} {row.notes}" for row in unread.itertuples()))
        return {str(name): rows for name, rows in validation.load_collection(collection).groupby("dataset")}


def residuals(formulation: str, data: pd.DataFrame) -> pd.DataFrame:
    return validation.score(formulation, data).residuals.sort_values("point").reset_index(drop=True)


def figures(points: pd.DataFrame) -> dict[str, str]:
    """The statistics of scored points, as text."""
    summary = summarise(points) | {"quantity": points["quantity"].iloc[0]}
    text = {"Bias": figure_text(leading_figure(summary, "bias"), signed=True)}
    text |= {name: figure_text(leading_figure(summary, name.lower())) for name in ("AAD", "RMS", "Max")}
    judged = points.dropna(subset=["deviation", "tolerance"])
    within = (judged["deviation"].abs() <= judged["tolerance"]).sum()
    return text | {"In tolerance": f"{within} of {len(judged)}" if len(judged) else "–"}


def by_region(formulations: Sequence[str], grid: pd.DataFrame, line: pd.DataFrame) -> pd.DataFrame:
    """Each formulation on a skeleton table: its grid by region and as a whole, and then its saturation line."""
    scored = {id: residuals(id, grid) for id in formulations}
    parts = {(region, id): points[points["region"] == region] for region in REGIONS for id, points in scored.items()}
    parts |= {("whole grid", id): points for id, points in scored.items()}
    for phase in ("liquid", "vapour"):
        parts |= {(f"saturated {phase}", id): residuals(id, line[line["phase"] == phase]) for id in formulations}
    rows = []
    for (region, id), points in parts.items():
        n = int((points["outcome"] == "scored").sum())
        worst = points.iloc[int(points["deviation_percent"].abs().argmax())]
        place = f"{worst['temperature'] - CELSIUS_ZERO:.4g} °C"
        place += f", {worst['pressure'] / 1e6:g} MPa" if np.isfinite(worst["pressure"]) else ""
        counts = {"Region": region, "Formulation": id, "n": n, "Not scored": len(points) - n}
        rows.append(counts | figures(points) | {"Max at": place})
    return pd.DataFrame(rows)


def on_common_points(formulations: Sequence[str], groups: Groups) -> pd.DataFrame:
    """The formulations side by side, on the points of each group that all of them cover."""
    rows = []
    for heading, data in groups.items():
        scored = {id: residuals(id, data) for id in formulations}
        common = np.all([points["outcome"] == "scored" for points in scored.values()], axis=0)
        unit = leading_unit(data["quantity"].iloc[0])[0]
        for id, points in scored.items():
            counts = {"Data": heading, "Formulation": id, "n": int(common.sum()), "Left out": int((~common).sum())}
            rows.append(counts | figures(points[common]) | {"Unit": unit})
    table = pd.DataFrame(rows)
    return table.drop(columns="In tolerance") if (table["In tolerance"] == "–").all() else table


def having(data: pd.DataFrame, column: str, start: str) -> pd.DataFrame:
    return data[data[column].str.startswith(start)]


def carbon_dioxide(data: Groups) -> pd.DataFrame:
    groups = {f"Density, {origin}": rows for origin, rows in data["co2-density"].groupby("origin", sort=False)}
    groups["Saturated densities, Duschek et al."] = having(data["duschek"], "quantity", "density")
    groups["Vapour pressure, Duschek et al."] = having(data["duschek"], "quantity", "vapour_pressure")
    return on_common_points(CO2, groups).drop(columns="Unit")


def skeleton(data: pd.DataFrame) -> pd.DataFrame:
    temperatures = np.array([25, 50, 75, 100, 125]) + CELSIUS_ZERO
    pressures = [1e5, 50e5, 100e5, 150e5]
    ratings = {data["origin"].iloc[0]: 2}
    built = build_skeleton(
        data, "iaps-1977-industrial", ratings=ratings, temperatures=temperatures, pressures=pressures
    )
    filled = built.table.dropna(subset="value").assign(fluid="water")
    table = on_common_points(["iapws-1995"], {"The measurements": data, "The grid points that they fill": filled})
    return table[["Data", "Formulation", "n", "Bias", "AAD", "RMS", "Max"]]


def tables(data: Groups) -> dict[str, pd.DataFrame]:
    """The tables of the page, by the names that mark their places."""
    virial = data["co2-virial"]
    return {
        "conductivity": by_region(CONDUCTIVITY, data["conductivity-grid"], data["conductivity-saturation"]),
        "co2": carbon_dioxide(data),
        "virial": on_common_points(CO2, {kind: having(virial, "evidence", kind) for kind in ("measured", "evaluated")}),
        "skeleton": skeleton(data["guseinov"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of outside data")
    parser.add_argument("--write", action="store_true", help="replace the tables of the page, and do not print it")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    made = tables(load(arguments.folder))
    page = MARKED_TABLE.sub(lambda mark: mark[1] + markdown_table(made[mark[2]]), PAGE.read_text(encoding="utf-8"))
    if arguments.write:
        write_text(PAGE, page)
    else:
        print(page, end="")


if __name__ == "__main__":
    main()
