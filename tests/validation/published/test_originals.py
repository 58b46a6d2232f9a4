"""The catalog that we ship, and the readers on the real files, compared with extractions that others made.

The originals are looked for in the outside data, or in the folder that RAHMENTAFEL_ORIGINALS names.
"""

import hashlib
import os
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomlkit
import yaml

from rahmentafel.validation import collection_catalog, load_collection, score
from rahmentafel.validation.published import catalog, download, published_catalog

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
OUTSIDE = ROOT.parent / "shared" / "outside-data"
ORIGINALS = Path(os.environ.get("RAHMENTAFEL_ORIGINALS", OUTSIDE / "originals"))

needs_outside_data = pytest.mark.skipif(not OUTSIDE.exists(), reason="needs the outside data")


def test_the_catalog_names_each_dataset_once_and_fetches_the_archive_only_when_named():
    listed = published_catalog()
    assert listed.query("only_when_named")["name"].tolist() == ["thermoml-2020"]
    assert all(url.startswith("https://") and url.endswith(file) for url, file in listed[["url", "file"]].to_numpy())
    names = [series.dataset for source in catalog.read_catalog().values() for series in source.series if series.dataset]
    assert len(set(names)) == len(names) == 26


def test_only_the_pages_workflow_downloads_and_it_goes_on_after_a_failure():
    downloading = {}
    for path in ROOT.glob(".github/workflows/*.yml"):
        for job in yaml.safe_load(path.read_text("utf-8"))["jobs"].values():
            for step in job["steps"]:
                if {"data", "download"} & set(step.get("run", "").split()):
                    downloading[path.name] = step.get("continue-on-error")
    assert downloading == {"pages.yml": True}


@pytest.fixture
def read(tmp_path):
    def read(name):
        summary = download(name, tmp_path / name, from_folder=ORIGINALS)
        if name in summary.failed and summary.failed[name].kind.name == "NOT_IN_FOLDER":
            pytest.skip(f"needs the original of {name}")
        assert not summary.failed and not summary.imported.failed
        return load_collection(tmp_path / name, all_rows=True)

    return read


def assert_same(ours, theirs, rtol=1e-9):
    np.testing.assert_allclose(ours.to_numpy(dtype=float), theirs.to_numpy(dtype=float), rtol=rtol)


@needs_outside_data
def test_the_addresses_and_hashes_are_those_of_the_list_of_originals():
    lines = (OUTSIDE / "originals" / "README.md").read_text("utf-8").splitlines()
    for source in catalog.read_catalog().values():
        (line,) = [line for line in lines if line.startswith(f"| `{source.name}`")]
        assert f"{source.bytes:,}; {source.sha256}" in line
        if source.url not in line:
            owner, repository, commit, path = source.url.split("/", 6)[3:]
            assert f"{owner}/{repository}, {commit}, `{path}`" in line


@needs_outside_data
def test_the_compilation_on_liquid_water(read):
    rows = read("bollengier-2019")
    assert rows["dataset"].nunique() == 23
    assert rows.query("status == 'suspect'").index.equals(rows.index[rows["pressure"].isna()])
    rows["p_MPa"] = rows["pressure"].fillna(0) / 1e6
    kell, lin = (rows[rows["dataset"].str.startswith(name)] for name in ("kell", "lin"))
    others = rows.drop(kell.index).drop(lin.index)
    columns = ["p_MPa", "temperature", "value", "tolerance"]
    for quantity, file, count in (("density", "density", 4), ("speed_of_sound", "sound_speed", 3), ("cp", "cp", 4)):
        theirs = pd.read_csv(OUTSIDE / "water-bollengier-2019-compilation" / f"{file}.csv")
        ours = others[others["quantity"] == quantity].sort_values("line")
        assert_same(ours[columns[:count]], theirs.iloc[:, 2 : 2 + count])
        names = set(zip(ours["origin"], theirs["source"], strict=True))
        assert len(names) == ours["origin"].nunique() >= theirs["source"].nunique()
        assert all(theirs.split()[0] in ours for ours, theirs in names if "probably" not in ours)

    theirs = pd.read_csv(OUTSIDE / "water-kell-whalley-1975-density" / "density.csv")
    assert_same(kell[columns[:3]], theirs[["p_MPa", "T_K", "rho_kg_m3"]])
    theirs = pd.read_csv(OUTSIDE / "water-lin-trusler-2012-sound-speed" / "sound_speed.csv").query("flag.isna()")
    assert_same(lin[["temperature", "value"]], theirs[["T_K", "w_m_s"]])
    assert_same(lin["p_MPa"], theirs["p_MPa"], rtol=1.01e-3)  # the compilers' recalibration, which our remark states


@needs_outside_data
def test_kennedys_densities(read):
    rows, theirs = read("kennedy-1954"), pd.read_csv(OUTSIDE / "co2-kennedy-1954-pvt" / "pvt.csv")
    in_si = theirs[["t_C", "p_bar", "rho_g_cm3"]] * [1, 1e5, 1e3] + [273.15, 0, 0]
    assert_same(rows[["temperature", "pressure", "value"]], in_si)
    assert (rows["status"] == "suspect").tolist() == theirs["flag"].notna().tolist()


@needs_outside_data
def test_the_skeleton_table_of_viscosity(read):
    rows = read("iaps-viscosity-1985").sort_values(["pressure", "temperature"])
    theirs = pd.read_csv(OUTSIDE / "iaps-viscosity-skeleton-1985" / "appendix_A_grid.csv").sort_values(["p_MPa", "t_C"])
    in_si = theirs[["t_C", "p_MPa", "eta_uPa_s", "tolerance_uPa_s"]] * [1, 1e6, 1e-6, 1e-6] + [273.15, 0, 0, 0]
    assert_same(rows[["temperature", "pressure", "value", "tolerance"]], in_si)
    assert (rows["status"] == "corrected").tolist() == (theirs["t_C"] != theirs["t_C_as_printed"]).tolist()


@needs_outside_data
def test_the_surface_tensions_lie_within_their_uncertainty_of_an_independent_equation(read):
    rows = read("iapws-surface-tension-2014")
    from chemicals.interface import sigma_IAPWS

    assert ((rows["temperature"].map(sigma_IAPWS) - rows["value"]).abs() <= rows["tolerance"]).all()
    assert rows["temperature"].tolist() == pytest.approx([273.16, *(273.15 + np.arange(5, 371, 5))])


@needs_outside_data
def test_the_manual_gives_the_present_shares_within_the_standards_uncertainty(read):
    measured = pd.concat([read("bollengier-2019"), read("kennedy-1954")]).query("evidence == 'measured'")
    calculated = [
        (id, quantity, str(n), f"{100 * alone:.0f}", f"{100 * both:.0f}")
        for id in ("iapws-1995", "iapws-if97", "span-wagner-1996")
        for _, quantity, _, n, alone, both in score(id, measured).within_standard_uncertainty(["quantity"]).to_numpy()
    ]
    page = (ROOT / "docs" / "published-data.md").read_text("utf-8")
    assert re.findall(r"^\| `(\S+)` \| `(\w+)` \| (\d+) \| (\d+) % \| (\d+) % \|$", page, re.MULTILINE) == calculated


@needs_outside_data
def test_real_articles_in_place_of_the_archive(tmp_path):
    stand_in = OUTSIDE / "thermoml-43-files" / "thermoml.tgz"
    source = tomllib.loads(catalog.CATALOG.read_text("utf-8"))["source"][-1]
    source |= {"bytes": stand_in.stat().st_size, "sha256": hashlib.sha256(stand_in.read_bytes()).hexdigest()}
    (tmp_path / "catalog.toml").write_text(tomlkit.dumps({"format_version": 1, "source": [source]}), "utf-8")
    summary = download(source["name"], tmp_path / "out", from_folder=stand_in.parent, catalog=tmp_path / "catalog.toml")
    assert not summary.unread and not summary.imported.failed

    rows = load_collection(tmp_path / "out")
    assert rows.query("evidence == 'computed'")["fluid"].tolist() == ["co2"] * 15
    theirs = pd.read_csv(OUTSIDE / "thermoml-xml-samples" / "guseinov_2014_water_conductivity.csv")
    ours = rows[rows["source"].str.endswith("s10765-014-1598-0.xml")]
    assert ours["value"].tolist()[: len(theirs)] == theirs.iloc[:, 2].tolist()
    listed = pd.read_csv(stand_in.parent / "files.csv", keep_default_na=False)
    assert set(collection_catalog(tmp_path / "out")["doi"]) <= set(listed["doi"])
