"""Importing from tar and zip archives, which are streamed under limits."""

import io
import json
import random
import tarfile
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from rahmentafel.validation import collection_catalog, collection_files, import_collection, load_collection
from rahmentafel.validation.collections import archives, discovery

OUTSIDE = Path(__file__).parents[3] / "shared" / "outside-data"

pytestmark = pytest.mark.filterwarnings("ignore::rahmentafel.validation.MeasurementNote")


def article(doi, density=997.0, title=""):
    def condition(kind, label, value):
        return {"ConstraintID": {"ConstraintType": {kind: label}}, "nConstraintValue": value}

    water = {"nCompIndex": 1}
    block = {
        "Component": water,
        "Property": {"nPropNumber": 1, "Group": {"ePropName": "Mass density, kg/m3"}},
        "Constraint": [condition("eTemperature", "Temperature, K", 298), condition("ePressure", "Pressure, kPa", 100)],
        "NumValues": {"PropertyValue": {"nPropNumber": 1, "nPropValue": density}},
    }
    citation = {"sAuthor": ["Roe, J.[Jo]"], "sPubName": "J. Water", "yrPubYr": 2001, "sDOI": doi, "sTitle": title}
    return {"Citation": citation, "Compound": water | {"sCommonName": "water"}, "PureOrMixtureData": block}


def as_xml(content, tag="DataReport"):
    if isinstance(content, list):
        return "".join(as_xml(each, tag) for each in content)
    inner = "".join(as_xml(v, k) for k, v in content.items()) if isinstance(content, dict) else content
    return f"<{tag}>{inner}</{tag}>"


def pack(name, files):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as package:
            for member, text in files.items():
                package.writestr(member, text)
        return name
    with tarfile.open(name, {"tgz": "w:gz", "tar": "w", "xz": "w:xz"}[name.rpartition(".")[2]]) as tar:
        for member, text in files.items():
            info = tarfile.TarInfo(member)
            info.size = len(text)
            tar.addfile(info, io.BytesIO(text.encode()))
    return name


def articles(count):
    return {f"{n}.xml": as_xml(article(f"10.1/{n}")) for n in range(count)}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["nist.tgz", "nist.zip", "nist.tar", "nist.tar.xz"])
def test_members_are_read_in_place_and_an_article_counts_once(name):
    files = {
        "10.1/one.json": json.dumps(article("10.1/one")),
        "10.1/one.xml": as_xml(article("10.1/one")),
        "../co2/run.csv": "T [K],p [bar],rho [kg/m3]\n300,1,1.773\n",
        "10.1/broken.xml": "<DataReport>",
        "10.1/endless.xml": as_xml(article("10.1/endless", 1e308)).replace("kg/m3", "g/cm3"),
        "inner.zip": "PK",
        "__MACOSX/._run.csv": "\0",
    }
    summary = import_collection(pack(name, files), "mine")
    assert sorted(path.name for path in Path().rglob("*")) == ["manifest.toml", "mine", name, "observations.parquet"]
    assert load_collection("mine").set_index("dataset")["fluid"].to_dict() == {"one": "water", "run": "co2"}
    assert [Path(path).name for path in summary.skipped] == ["one.xml", "inner.zip"]
    assert [Path(path).name for path in summary.failed] == ["broken.xml", "endless.xml"]
    assert collection_catalog("mine").iloc[0][["citation", "doi"]].tolist() == ["Roe, J., J. Water (2001)", "10.1/one"]
    assert not import_collection(name, "mine").read


@pytest.mark.parametrize(
    ("xml", "beside", "values"),
    [
        ("<settings/>", [{"T [K]": 300, "p [bar]": 1, "rho [kg/m3]": 996.5}], 1),
        (as_xml(article("10.1/run")), [{"T [K]": 300, "p [bar]": 1, "rho [kg/m3]": 996.5, "note": "run"}], 2),
        (as_xml(article("", title="One")), article("", 998.0, title="Two"), 2),
        (as_xml(article("", title="Über")), article("", title="Über"), 1),
    ],
    ids=["other XML", "a table beside an article", "two articles", "one article without a DOI"],
)
def test_json_is_skipped_only_if_it_is_the_same_article_as_the_xml(xml, beside, values):
    Path("water").mkdir()
    Path("water/run.xml").write_text(xml, encoding="utf-8")
    Path("water/run.json").write_text(json.dumps(beside))
    summary = import_collection("water", "mine")
    assert (summary.values, summary.failed) == (values, {})


@pytest.mark.parametrize("name", ["cut.tgz", "cut.tar"])
def test_a_truncated_download_gives_what_it_has_and_is_completed_later(name):
    noise = random.Random(0).randbytes(200_000).hex()
    whole = Path(pack(name, articles(2) | {"noise.bin": noise, "last.xml": as_xml(article("last"))})).read_bytes()
    Path(name).write_bytes(whole[: len(whole) * 3 // 4])
    summary = import_collection(name, "mine")
    assert summary.values == 2 and "damaged" in summary.failed[f"../{name}"]
    Path(name).write_bytes(whole)
    summary = import_collection(name, "mine")
    assert (len(summary.read), summary.values, summary.failed) == (1, 3, {})


@pytest.mark.parametrize("name", ["big.tgz", "big.zip"])
@pytest.mark.parametrize(
    ("module", "limit", "size", "message", "values"),
    [
        (archives, "MAX_MEMBERS", 2, "more than 2 members", 1),
        (archives, "MAX_ARCHIVE_BYTES", 5000, "unpacks to more than", 1),
        (discovery, "MAX_FILE_BYTES", 5000, "the limit is", 2),
    ],
)
def test_limits(monkeypatch, name, module, limit, size, message, values):
    monkeypatch.setattr(module, limit, size)
    first, second = articles(2).items()
    summary = import_collection(pack(name, dict([first, ("large.csv", " " * 6000), second])), "mine")
    assert summary.values == values and message in " ".join(summary.failed.values())


def test_links_and_huge_headers_are_not_followed():
    Path("secret.xml").write_text(as_xml(article("secret")))
    with tarfile.open("odd.tgz", "w:gz") as tar:
        link = tarfile.TarInfo("link.xml")
        link.type, link.linkname = tarfile.SYMTYPE, "secret.xml"
        tar.addfile(link)
        tar.addfile(tarfile.TarInfo("x" * 3_000_000))
    summary = import_collection("odd.tgz", "mine")
    assert not summary.values and "link" in summary.skipped["../odd.tgz/link.xml"]
    assert "header" in summary.failed["../odd.tgz"]


def test_an_archive_is_excluded_or_moved_as_a_whole():
    import_collection(pack("old.zip", articles(2)), "mine")
    Path("old.zip").rename("new.zip")
    import_collection("new.zip", "mine")
    assert collection_files("mine")["file"].tolist() == ["../new.zip/0.xml", "../new.zip/1.xml", "../new.zip"]
    with Path("mine/manifest.toml").open("a") as file:
        file.write("exclude = true\n")
    assert load_collection("mine").empty and not import_collection([], "mine").values


@pytest.mark.skipif(not OUTSIDE.exists(), reason="needs the outside data")
def test_real_articles_get_the_hashes_and_dois_that_their_compiler_lists():
    assert not import_collection(OUTSIDE / "thermoml-43-files" / "thermoml.tgz", "mine").failed
    listed = pd.read_csv(OUTSIDE / "thermoml-43-files" / "files.csv", keep_default_na=False).set_index("sha256")
    assert set(listed.index) < set(collection_files("mine")["sha256"])
    catalog = collection_catalog("mine")
    assert catalog["doi"].tolist() == listed.loc[catalog["sha256"], "doi"].tolist()
