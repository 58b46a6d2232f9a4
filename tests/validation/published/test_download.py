"""Downloading from a server on loopback, and what can be done with the collection."""

import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from rahmentafel.schemas import InputError
from rahmentafel.schemas.models import OBSERVATIONS, check
from rahmentafel.validation import collection_catalog, import_collection, load_collection
from rahmentafel.validation.collections import is_published, may_redistribute
from rahmentafel.validation.collections.notes import CollectionNoteKind
from rahmentafel.validation.published import DownloadFailureKind as Kind
from rahmentafel.validation.published import download, downloading, fetching

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("server")]

SMALL = ["bollengier-2019", "kennedy-1954", "iaps-viscosity-1985", "iapws-surface-tension-2014"]
VISCOSITY, TENSION = SMALL[2:]
MANIFEST = Path("published/manifest.toml")


def files_in(folder):
    return {path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), encoding="utf-8")


def kinds(summary):
    return {name: failure.kind for name, failure in summary.failed.items()}


def test_each_value_has_its_state_its_place_and_its_status(server):
    shares = []
    summary = download(progress=lambda _, share: shares.append(share))
    assert summary.read == dict(zip(SMALL, [7, 181, 16, 2], strict=True)) and not summary.failed
    assert len(server.requests) == 4 and min(shares) == 0 and max(shares) == 1
    rows = check(OBSERVATIONS, load_collection("published", all_rows=True))

    def row(table, line, field, *names):
        return rows.set_index(["table", "line", "field"]).loc[(table, line, field), list(names)].tolist()

    numbers = ("temperature", "pressure", "value")
    assert row("H2O.rho.data", 2, 3, *numbers, "tolerance", "source") == [300, 2e6, 997.4, 0.03, "WaterEOS.mat"]
    assert row("H2O.rho.data", 3, 3, "dataset", "evidence") == ["tanaka-2000-density", "computed"]
    assert row("H2O.Cp.data", 1, 3, "dataset", "phase") == ["sirota-1970-cp", "liquid"]
    assert rows.query("quantity == 'speed_of_sound'")["tolerance"].isna().all()
    kennedy = "CompressilbilityFactor.dt"
    assert row(kennedy, 1, 3, *numbers, "printed", "temperature_scale") == [373.15, 25e5, 37.7, "0.0377", "IPTS-48"]
    assert row(kennedy, 181, 3, "value", "status") == [585_000, "suspect"]
    assert row("Appendix A, page 4", 1, 3, *numbers, "tolerance") == pytest.approx([298.15, 5e5, 20.1e-6, 0.4e-6])
    assert row("Appendix A, page 5", 1, 15, "temperature", "status", "printed") == [723.15, "corrected", "20.10"]
    assert row("Appendix A, page 6", 1, 17, "temperature", "status") == [773.15, "ok"]
    assert row("Table 1, page 5", 2, 2, "temperature", "value", "tolerance") == pytest.approx([573.15, 0.0143, 2e-4])

    assert set(rows.loc[may_redistribute(rows), "published_source"]) == {VISCOSITY, TENSION}
    described = collection_catalog("published").set_index("id")
    assert described["citation"].is_unique and described["licence"].all() and described["remarks"].all()
    assert described.loc["kennedy-1954-density", ["suspect", "redistributable"]].tolist() == [1, False]
    original = (server.folder / "visc.pdf").read_bytes()
    assert described.loc["iaps-1985-viscosity-table", "original_sha256"] == hashlib.sha256(original).hexdigest()


def test_the_archive_gives_a_dataset_for_each_article_and_fluid():
    summary = download("thermoml-2020")
    assert summary.read == {"thermoml-2020": 3} and list(summary.unread) == ["10.1/broken.xml"]
    assert load_collection("published")[["source", "value", "published_group"]].to_numpy().tolist() == [
        ["10.1/both.xml", 997.0, "ThermoML: water"],
        ["10.1/both.xml", 1.78, "ThermoML: CO₂"],
        ["10.2/both.xml", 997.1, "ThermoML: water"],
    ]
    assert collection_catalog("published")["doi"].tolist() == ["10.1/both", "10.1/both", "10.2/both"]


def test_a_second_download_uses_the_cache_and_changes_nothing(server):
    download(TENSION)
    before = files_in("published")
    assert not download(TENSION).imported.read
    assert files_in("published") == before and len(server.requests) == 1
    Path("cache", TENSION, "Surf-H2O-2014.pdf").write_bytes(b"damaged")
    assert download(TENSION).read and len(server.requests) == 2


@pytest.mark.parametrize(
    ("fault", "causes"),
    [
        ("changed", {Kind.WRONG_HASH}),
        ("cut", {Kind.BROKEN_TRANSFER, Kind.WRONG_HASH}),  # urllib3 before 2.0 does not notice the missing end
        ("stalled", {Kind.BROKEN_TRANSFER}),
        ("missing", {Kind.REFUSED}),
    ],
)
def test_a_failed_transfer_leaves_nothing_and_costs_no_other_source(server, monkeypatch, fault, causes):
    server.faults["visc.pdf"] = [fault] * 2
    with monkeypatch.context() as patch:
        patch.setattr(fetching, "TIMEOUT_SECONDS", 1.0 if fault == "stalled" else 30.0)
        alone = download(VISCOSITY)
    assert kinds(alone)[VISCOSITY] in causes and not files_in("cache") and not Path("published").exists()
    if fault != "stalled":
        summary = download([VISCOSITY, TENSION])
        assert list(summary.failed) == [VISCOSITY] and summary.imported.values == 2
        assert download(VISCOSITY).imported.values == 18


def test_a_broken_transfer_is_tried_again(server, monkeypatch):
    monkeypatch.setattr(fetching, "RETRIES", 1)
    server.faults["visc.pdf"] = ["cut"]
    assert download(VISCOSITY).read and server.requests == ["visc.pdf"] * 2


def test_without_a_connection_the_collection_stays_as_it_is(server):
    download(TENSION)
    before = files_in("published")
    shutil.rmtree("cache")
    server.shutdown()
    server.server_close()
    assert kinds(download([VISCOSITY, TENSION])) == dict.fromkeys([VISCOSITY, TENSION], Kind.NO_CONNECTION)
    assert files_in("published") == before


def test_offline_only_the_cache_is_used(server, monkeypatch):
    download(TENSION, "first")
    monkeypatch.setenv("RAHMENTAFEL_OFFLINE", "1")
    summary = download([VISCOSITY, TENSION])
    assert kinds(summary) == {VISCOSITY: Kind.OFFLINE} and list(summary.read) == [TENSION] and len(server.requests) == 1


def test_a_cache_that_cannot_be_written_is_named(monkeypatch):
    monkeypatch.setenv("RAHMENTAFEL_CACHE", "catalog.toml")
    assert kinds(download(TENSION)) == {TENSION: Kind.CACHE_NOT_WRITABLE}


def test_a_folder_of_originals_takes_the_place_of_the_network(server):
    Path("mine/deep").mkdir(parents=True)
    shutil.copy(server.folder / "Surf-H2O-2014.pdf", "mine/deep/renamed (1).pdf")
    Path("mine/visc.pdf").write_bytes(b"the release of 2008")
    summary = download(from_folder="mine")
    assert (list(summary.read), summary.absent) == ([TENSION], SMALL[:2])
    assert kinds(summary) == {VISCOSITY: Kind.WRONG_FILE_IN_FOLDER}
    assert kinds(download("kennedy-1954", from_folder="mine")) == {"kennedy-1954": Kind.NOT_IN_FOLDER}
    assert not server.requests and not Path("cache").exists()


@pytest.mark.parametrize("change", [{"values": 3}, {"reader": "iaps-viscosity"}])
def test_a_file_that_does_not_give_its_values_is_not_imported(change):
    import tomlkit

    document = tomllib.loads(Path("catalog.toml").read_text(encoding="utf-8"))
    document["source"][3] |= change
    Path("edited.toml").write_text(tomlkit.dumps(document), encoding="utf-8")
    assert kinds(download(TENSION, catalog="edited.toml")) == {TENSION: Kind.UNREADABLE}


def test_the_collection_can_be_moved_edited_and_updated_and_can_hold_own_files(tmp_path_factory):
    Path("water.csv").write_text("T [K],p [bar],rho [kg/m3]\n300,1,996.5\n")
    import_collection("water.csv", "published")
    assert tomllib.loads(MANIFEST.read_text("utf-8"))["format_version"] == 1
    download(TENSION)
    assert tomllib.loads(MANIFEST.read_text("utf-8"))["format_version"] == 2
    edit(MANIFEST, 'dataset = "iapws-2014-surface-tension-table"', 'dataset = "sigma"  # short\nevidence = "computed"')
    own_keys = 'options = { temperature_scale = "IPTS-68" }\nsuspect = [{ lines = [2], reason = "hot" }]'
    edit(MANIFEST, "options = {}\npublished_source", f"{own_keys}\npublished_source")
    import_collection([], "published", fluid="water")
    download([TENSION, VISCOSITY])

    moved = shutil.move("published", tmp_path_factory.mktemp("elsewhere") / "moved")
    shutil.rmtree("cache")
    assert not import_collection([], moved).failed
    rows = load_collection(moved, all_rows=True)
    sigma = rows.query("dataset == 'sigma'")[["status", "evidence", "temperature_scale"]]
    assert sigma.to_numpy().tolist() == [["ok", "computed", "IPTS-68"], ["suspect", "computed", "IPTS-68"]]
    assert rows.loc[~is_published(rows), "value"].tolist() == [996.5] and may_redistribute(rows).all()
    assert "# short" in (moved / "manifest.toml").read_text("utf-8")


def test_a_series_that_was_changed_or_deleted_is_restored():
    download([VISCOSITY, TENSION])
    before = load_collection("published")
    first, second = sorted(Path("published/series").rglob("*.csv"))
    first.unlink()
    edit(second, "72.7", "99.9")
    (remark,) = download([VISCOSITY, TENSION]).imported.remarks
    assert remark.kind is CollectionNoteKind.SERIES_REPLACED and Path(remark.paths[0]).name == second.name
    pd.testing.assert_frame_equal(load_collection("published"), before)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"names": "kenedy-1954"}, "kennedy-1954"),
        ({"out": "."}, "catalog.toml"),
        ({"out": "catalog.toml/below"}, "catalog.toml"),
        ({"from_folder": "nowhere"}, "nowhere"),
        ({"catalog": "nowhere.toml"}, "nowhere.toml"),
    ],
)
def test_bad_input_is_refused_before_any_transfer(server, arguments, named):
    with pytest.raises(InputError, match=named):
        download(**arguments)
    assert not server.requests


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("format_version = 1", "format_version = 2", "format_version"),
        ('name = "kennedy-1954"', 'name = "../kennedy"', "../kennedy"),
        ('reader = "kennedy"', "", "reader"),
        ('reader = "kennedy"', 'reader = "kennedy"\nadress = ""', "adress"),
        ("redistributable = false", 'redistributable = "no"', "redistributable"),
        ("redistributable = false", "redistributable =", "line"),
    ],
)
def test_a_wrong_catalog_is_refused(old, new, named):
    edit("catalog.toml", old, new)
    with pytest.raises(InputError, match=named):
        download()


def test_without_the_extra_its_name_is_given(server, monkeypatch):
    monkeypatch.setattr(downloading, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"pooch, pymatreader, pypdf, rdata.*rahmentafel\[download\]"):
        download()
    assert download("thermoml-2020", from_folder=server.folder).read


def test_the_command(cli, server):
    listed = cli("download", "--list")
    assert listed.status == 0 and all(name in listed.out for name in [*SMALL, "thermoml-2020"])
    assert cli("download").status == 2 and not server.requests
    server.faults["Surf-H2O-2014.pdf"] = ["missing"]
    outcome = cli("download", VISCOSITY, TENSION, "--out", "published")
    assert outcome.status == 2 and TENSION in outcome.err and "404" in outcome.err
    assert cli("download", VISCOSITY, TENSION, "--out", "published", "--from", server.folder).status == 0
    scored = cli("score", "published", "--formulation", "iaps-1975-viscosity", "--format", "json")
    assert {row["quantity"]: row["n"] for row in json.loads(scored.out)}["viscosity"] == 16
