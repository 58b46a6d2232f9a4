"""Importing files into a collection, editing its manifest, and updating it."""

import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.schemas.models import OBSERVATIONS, check
from rahmentafel.validation import (
    MeasurementNote,
    collection_catalog,
    collection_files,
    import_collection,
    load_collection,
)
from rahmentafel.validation.collections import manifest, manifest_text, store
from rahmentafel.validation.collections.notes import CollectionNoteKind as Kind
from rahmentafel.validation.measurements import describe, write_spec

pytestmark = pytest.mark.slow

MANIFEST = Path("mine/manifest.toml")


def table(*densities):
    return "T [K],p [bar],rho [kg/m3]\n" + "".join(f"{300 + n},1,{rho}\n" for n, rho in enumerate(densities))


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def edit(old, new):
    text = MANIFEST.read_text(encoding="utf-8")
    assert old in text
    write(MANIFEST, text.replace(old, new, 1))


def values():
    return load_collection("mine").groupby("dataset")["value"].agg(list).to_dict()


def kinds(summary):
    return [remark.kind for remark in summary.remarks]


def update(**options):
    return import_collection("data", "mine", fluid="water", **options)


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("data/a.csv", table(996.5, 996.2))
    write("data/deep/b.csv", table(996.6))


def test_values_keep_their_place_and_files_their_hash():
    assert update().read == {"../data/a.csv": 2, "../data/deep/b.csv": 1}
    rows = check(OBSERVATIONS, load_collection("mine"))
    assert rows[["file", "line", "field", "printed"]].iloc[1].tolist() == ["../data/a.csv", 3, 3, "996.2"]
    assert pd.read_parquet("mine/observations.parquet")["value"].tolist() == [996.5, 996.2, 996.6]
    first = collection_catalog("mine").iloc[0]
    assert first["sha256"] == hashlib.sha256(Path("data/a.csv").read_bytes()).hexdigest()
    assert first[["id", "quantities", "rows", "options"]].tolist() == ["a", "density", 2, 'fluid = "water"']


def test_a_second_run_changes_nothing_and_a_third_only_what_changed():
    update()
    before = {path: path.stat().st_mtime_ns for path in Path("mine").iterdir()}
    assert len(update().unchanged) == 2 and before == {path: path.stat().st_mtime_ns for path in before}
    write("data/a.csv", table(990))
    write("other/b.csv", table(991))
    assert list(import_collection(["data", "other"], "mine", fluid="water").read.values()) == [1, 1]
    assert values() == {"a": [990], "b": [996.6], "other-b": [991]}


def test_edits_and_comments_survive_and_take_effect():
    update()
    edit('dataset = "a"', '# from the blue notebook\ndataset = "cell"  # short\nlicence = "CC0"')
    edit('citation = ""', 'citation = """Us,\n[[file]]\n1999"""\nevidence = "evaluated"')
    edit('options = { fluid = "water" }', 'options.fluid = "co2"\nsuspect = [{ lines = [2], reason = "leak" }]')
    with pytest.warns(MeasurementNote, match="ahead of the values"):
        load_collection("mine")
    write("data/a.csv", table(1.7, 1.8, 1.9))
    assert kinds(update()) == [Kind.OPTION_WAS_EDITED, Kind.CHANGED_WITH_SUSPECT_LINES]
    rows = load_collection("mine", all_rows=True).query("dataset == 'cell'")
    assert rows["status"].tolist() == ["suspect", "ok", "ok"] and values()["cell"] == [1.8, 1.9]
    assert set(rows["fluid"]) == {"co2"} and set(rows["evidence"]) == {"evaluated"}
    assert collection_catalog("mine").set_index("id").loc["cell", "citation"] == "Us,\n[[file]]\n1999"
    assert '# from the blue notebook\ndataset = "cell"  # short\nlicence = "CC0"' in MANIFEST.read_text("utf-8")


def test_a_later_option_replaces_an_earlier_one_that_was_not_edited():
    update(temperature_scale="IPTS-48")
    update(temperature_scale="IPTS-68")
    import_collection([], "mine")
    assert set(load_collection("mine")["temperature_scale"]) == {"IPTS-68"}


def test_an_option_that_fixes_one_file_does_not_change_the_others():
    write("data/co2/gas.csv", table(1.77))
    write("data/boiler.csv", "T [K],rho [kg/m3]\n300,996.6\n")
    assert [(note.kind, note.paths) for note in update().remarks] == [
        (Kind.PATH_NAMES_OTHER_FLUID, ("../data/co2/gas.csv",))
    ]
    summary = update(pressure="1 bar", phase="liquid")
    assert list(summary.read) == ["../data/boiler.csv"] and set(kinds(summary)) == {Kind.OPTION_NOT_NEEDED}
    assert load_collection("mine").set_index("dataset").loc["gas", "fluid"] == "co2"
    assert import_collection("data/co2/gas.csv", "mine", fluid="water").read
    assert set(load_collection("mine")["fluid"]) == {"water"}


def test_a_bad_file_stops_no_other_and_is_fixed_in_the_manifest():
    write("data/odd.csv", table(0.9965).replace("rho [kg/m3]", "rho"))
    write("data/notes.md", "words")
    write("data/gain.json", '{"gain": 2}')
    summary = update()
    assert list(summary.failed) == ["../data/odd.csv"]
    assert sorted(summary.skipped) == ["../data/gain.json", "../data/notes.md"]
    assert "rho" in collection_files("mine").set_index("file").loc["../data/odd.csv", "notes"]
    with pytest.warns(MeasurementNote, match="could not be read"):
        assert len(load_collection("mine")) == 3
    described = 'dataset = "odd"\ntitle = ""\ncitation = ""\ndoi = ""\noptions = { fluid = "water"'
    edit(described, described + ', columns = { rho = "g/cm3" }')
    assert not import_collection([], "mine").failed and values()["odd"] == [pytest.approx(996.5)]


@pytest.mark.filterwarnings("ignore::rahmentafel.validation.MeasurementNote")
def test_a_file_that_is_damaged_or_gone_keeps_its_values():
    update()
    before = values()
    write("data/a.csv", "\0\0\1")
    Path("data/deep/b.csv").unlink()
    summary = update()
    assert list(summary.failed) == ["../data/a.csv"] and kinds(summary) == [Kind.GONE] and values() == before


def test_a_moved_file_keeps_its_entry_and_a_copy_counts_once():
    update()
    edit('title = ""', 'title = "Mine"')
    Path("data/a.csv").rename("data/moved.csv")
    shutil.copy("data/deep/b.csv", "data/copy.csv")
    assert "same content" in update().skipped["../data/copy.csv"]
    moved = collection_catalog("mine").set_index("id").loc["a"]
    assert (moved["title"], moved["file"]) == ("Mine", "../data/moved.csv")
    write("data/deep/b.csv", table(990))
    update()
    assert values() == {"a": [996.5, 996.2], "b": [990], "copy": [996.6]}


def test_exclusion_holds_at_once_and_can_be_undone():
    update()
    edit('title = ""', 'title = ""\nexclude = true')
    assert list(values()) == ["b"]
    assert update().values == 1
    edit("\nexclude = true", "")
    assert update().values == 3


@pytest.mark.parametrize("place", [manifest.Manifest, store.Store, None])
def test_an_interrupted_run_loses_nothing(monkeypatch, place):
    def stop(*_):
        raise KeyboardInterrupt

    import_collection("data/deep", "mine", fluid="water")
    edit('title = ""', 'title = "Mine"')
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        if place:
            patch.setattr(place, "save", stop)
        update(progress=None if place else stop)
    assert update().read == ({"../data/a.csv": 2} if place else {})
    assert values() == {"a": [996.5, 996.2], "b": [996.6]} and "Mine" in collection_catalog("mine")["title"].tolist()


def test_an_edit_during_a_run_is_kept_and_a_second_run_is_refused():
    def meanwhile(name, _):
        if name == "a.csv":
            edit('title = ""', 'title = "Mine"')
            with pytest.raises(InputError, match="Another import"):
                update()

    import_collection("data/deep", "mine", fluid="water")
    update(progress=meanwhile)
    assert collection_catalog("mine")["title"].tolist() == ["Mine", "a"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 3", "format version 3"),
        ('title = ""', 'title = "', r"not valid TOML.*line \d+"),
        ('title = ""', 'spec = "a.toml"', "is a reading option"),
        ('title = ""', "exlude = true", "Did you mean exclude"),
        ('title = ""', 'fluid = "co2"', "is a reading option"),
        ('title = ""', "title = 3", "a.csv: title must be text"),
        ('title = ""', "suspect = [3]", "Write suspect"),
        ('dataset = "a"', 'dataset = "b"', "is that of"),
    ],
)
def test_a_wrong_manifest_is_refused_and_left_alone(old, new, message):
    update()
    edit(old, new)
    before = MANIFEST.read_bytes()
    for action in (update, values):
        with pytest.raises(InputError, match=message):
            action()
    assert MANIFEST.read_bytes() == before


def write_logger_spec(unit):
    write_spec(describe("logger/monday.csv", "water", columns={"rho": unit}), "logger.toml")


@pytest.fixture
def logger():
    for day, density in (("monday", 0.9965), ("tuesday", 0.9964)):
        write(f"logger/{day}.csv", table(density).replace("rho [kg/m3]", "rho"))
    write_logger_spec("g/cm3")


def test_a_manifest_names_a_spec_and_a_changed_spec_causes_a_new_reading(cli, logger, monkeypatch):
    assert cli("import", "logger", "--out", "mine", "--spec", "logger.toml").status == 0
    stored = tomllib.loads(MANIFEST.read_text("utf-8"))
    assert stored["format_version"] == 2 and stored["file"][0]["options"] == {"spec": "../logger.toml"}
    assert values() == {"monday": [pytest.approx(996.5)], "tuesday": [pytest.approx(996.4)]}
    assert len(import_collection([], "mine").unchanged) == 2

    write_logger_spec("kg/m3")
    with pytest.warns(MeasurementNote):
        load_collection("mine")
    with monkeypatch.context() as patch:
        patch.chdir("data")
        assert len(import_collection("a.csv", "../mine", fluid="water").read) == 3
    assert values()["monday"] == [0.9965]


@pytest.mark.filterwarnings("error::rahmentafel.validation.MeasurementNote")
def test_a_collection_loads_without_its_spec_and_keeps_its_values(logger):
    import_collection("logger", "mine", spec=Path("logger.toml"))
    Path("logger.toml").unlink()
    assert len(load_collection("mine")) == 2
    summary = import_collection([], "mine")
    assert (len(summary.failed), summary.values) == (2, 2)


def test_a_spec_that_cannot_be_used_is_refused_before_the_work(logger):
    write("broken.toml", "format_version =")
    for spec in ("nowhere.toml", "broken.toml", describe("logger/monday.csv", "water")):
        with pytest.raises(InputError):
            import_collection("logger", "mine", spec=spec)
    assert not Path("mine").exists()


def test_a_separator_and_a_header_row_of_zero_are_kept_in_the_manifest(cli):
    write("bare.txt", "300|1|996.5\n")
    columns = [word for name in ("1=T [K]", "2=p [bar]", "3=rho [kg/m3]") for word in ("--column", name)]
    cli("import", "bare.txt", "--out", "mine", "--fluid", "water", "--separator", "|", "--header-row", 0, *columns)
    options = tomllib.loads(MANIFEST.read_text("utf-8"))["file"][0]["options"]
    assert (options["separator"], options["header_row"], values()) == ("|", 0, {"bare": [996.5]})


def test_entries_must_be_tables_to_which_others_can_be_added():
    write(MANIFEST, 'format = "rahmentafel collection"\nformat_version = 1\nfile = [{ path = "../data/a.csv" }]')
    with pytest.raises(InputError, match=r"\[\[file\]\]"):
        update()


def test_own_keys_of_an_old_manifest_stay_the_users_own():
    update()
    edit('title = ""', 'title = ""\npublished = 1975\ntemperature = "room"\nspec = "ISO 15212"')
    assert len(update().unchanged) == 2 and "published_source" not in load_collection("mine")


def test_other_folders_are_not_written_to_and_a_collection_is_not_its_own_input():
    with pytest.raises(InputError, match="not a collection"):
        import_collection("data", "data")
    for _ in range(2):
        summary = import_collection("data", "data/mine", fluid="water")
    assert summary.unchanged == ["../a.csv", "../deep/b.csv"] and not summary.skipped


def test_the_commands(cli):
    write("data/bad.csv", "words")
    outcome = cli("import", "data", "--out", "mine", "--fluid", "H2O")
    assert outcome.status == 0 and "2 read" in outcome.out and "Failed on ../data/bad.csv" in outcome.err
    assert cli("import", "--out", "mine", "--strict").status == 1
    assert cli("import", "data/bad.csv", "--out", "empty").status == 2
    assert cli("import", "data", "--out", "none", "--pressure", "3").status == 2
    assert cli("import", "nowhere", "--out", "none").status == 2 and not Path("none").exists()
    outcome = cli("score", "mine", "--formulation", "ifc-1967", "--format", "json")
    assert {row["dataset"]: row["n"] for row in json.loads(outcome.out)} == {"a": 2, "b": 1}
    assert "1 of its files could not be read" in outcome.err


@pytest.mark.parametrize(
    "options",
    [
        "options = { a = 1 }  # mine\n[file.own]\ntitle = 2",
        "options.a = 1  # mine\nown.title = 2\noptions.b = 2",
        "[file.options]  # mine\na = 1\n[file.options.columns]\nx = 'y'\n[file.own]\ntitle = 2",
    ],
)
@settings(max_examples=15)
@given(st.text(), st.dictionaries(st.text(), st.text(), min_size=1), st.lists(st.text(min_size=40), max_size=4))
def test_any_text_is_written_into_any_form_of_entry(options, title, columns, notes):
    before = f'# top\n[[file]]\npath = "a"\n[[file]]\npath = "b"\ntitle = "#" # kept\nnotes = [\n"x",\n]\n{options}'
    changes = {"title": title, "options": {"a": 1, "columns": columns}, "notes": notes, "values": 3}
    after = manifest_text.with_changes(before, ["a", "b"], {}, {"b": changes}) + manifest_text.new_table(changes)
    assert tomllib.loads(after) == {"file": [{"path": "a"}, changes | {"path": "b", "own": {"title": 2}}, changes]}
    assert '" # kept\n' in after and "# mine" in after and after.startswith('# top\n[[file]]\npath = "a"\n')
