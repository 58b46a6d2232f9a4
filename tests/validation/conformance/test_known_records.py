"""Known deviations on plain records: what an entry excuses, and the file that holds the entries."""

import tomllib
from dataclasses import make_dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.conformance import accepting, known
from rahmentafel.validation.conformance.grading import Expectation, Grade, grade
from rahmentafel.validation.conformance.known import FunctionPattern, KnownDeviation, KnownDeviations, Lack, Numbering
from rahmentafel.validation.conformance.known_file import parse_sizes, read_known, sizes_text, write_known
from rahmentafel.validation.conformance.result import Finding

EXACT, _, _, _, KNOWN, NO_ANSWER, FAULT = Grade
NAN, CRASH = np.nan, -77.0
PT, PH = ("pressure", "temperature"), ("pressure", "enthalpy")
CP, CV = ("cp", PT), ("cv", PT)
NUMBERING = Numbering("iapws-if97", 4000, 0, 2)
REGIONS = np.array(["region 1"] * 12 + ["region 2"] * 8)


def function(answers, signature=CP):
    """States 10, 11 and so on, at each of which 1000 ± 0.001 is expected."""
    answers, size = np.array(answers, float), np.full(len(answers), 1000.0)
    expectation = Expectation(size, size, size / 1e6)
    graded = grade(expectation, np.where(answers == CRASH, NAN, answers))
    numbers = 10 + np.arange(answers.size)
    return SimpleNamespace(
        signature=signature, numbers=numbers, expectation=expectation, graded=graded, crashed=answers == CRASH
    )


def entries_of(answers):
    f = function(answers)
    return known.record(CP, f.numbers, REGIONS[f.numbers], f.graded, f.crashed)


def regraded(then, now):
    f = function(now)
    return known.excuse(entries_of(then), f.numbers, f.expectation, f.graded, f.crashed)


class TestExcusing:
    def test_an_entry_for_each_region_and_kind(self):
        entries = entries_of([1000, 990, 1020, NAN, CRASH])
        assert [(entry.name, entry.sizes) for entry in entries] == [
            ("cp(pressure, temperature), region 1, fault", {11: 0.0101}),
            ("cp(pressure, temperature), region 2, fault", {12: 0.0201}),
            ("cp(pressure, temperature), region 2, no answer", {13: 0, 14: np.inf}),
        ]

    @pytest.mark.parametrize(
        ("then", "now", "outcome"),
        [
            (1010, 1010, KNOWN), (1010, 1005, KNOWN), (1010, 990, KNOWN), (1010, 1000, EXACT),
            (1010, 1010.10009, KNOWN), (1010, 1010.10011, FAULT), (1010, 989, FAULT),
            (1010, NAN, NO_ANSWER), (NAN, 1010, FAULT), (NAN, 1000.00105, FAULT), (1000, NAN, NO_ANSWER),
            (NAN, NAN, KNOWN), (CRASH, CRASH, KNOWN), (CRASH, NAN, KNOWN), (NAN, CRASH, NO_ANSWER),
            (CRASH, 1010, FAULT), (1e300, 1e300, KNOWN), (1e300, 1.02e300, FAULT),
        ],
    )  # fmt: skip
    def test_an_old_state(self, then, now, outcome):
        assert regraded([then], [now]).grades.tolist() == [outcome]

    @pytest.mark.parametrize(("now", "outcome"), [(1000.00109, KNOWN), (1000.00111, FAULT), (1005, FAULT)])
    def test_a_new_state_of_the_same_function_and_region_has_only_room_for_noise(self, now, outcome):
        assert regraded([1010, 1000, NAN], [1010, now, NAN]).grades.tolist() == [KNOWN, outcome, KNOWN]

    def test_a_size_is_recorded_a_thousandth_higher_and_rounded_up(self):
        assert [known.rounded_up(size) for size in (0.4995, 0.4996, np.inf)] == [0.5, 0.501, np.inf]

    @settings(max_examples=25)
    @given(
        st.lists(
            st.floats(-1e300, 1e300) | st.floats(999.99, 1000.01) | st.sampled_from([NAN, np.inf, CRASH]), max_size=9
        )
    )
    def test_whatever_is_recorded_passes_after_the_file_and_with_noise(self, answers):
        entries = [replace(entry, sizes=parse_sizes(sizes_text(entry))) for entry in entries_of(answers)]
        noisy = [value if value == CRASH else value * (1 + 1e-12) for value in answers]
        f = function(noisy if any(entry.kind == FAULT for entry in entries) else answers)
        assert not known.excuse(entries, f.numbers, f.expectation, f.graded, f.crashed).failing.any()

    def test_how_often_an_entry_still_occurs(self):
        then = [1000, 1000, 1010, 1010, 1010, 1010, NAN, NAN, NAN, 1010]
        now = [1010, NAN, 1010, 1020, 1000, NAN, NAN, 1000, 1010]
        f = function(now)
        found = accepting.recurrences(
            [replace_grades(f, regraded(then, now))], KnownDeviations(deviations=tuple(entries_of(then)))
        )
        assert [(item.entry.kind, item.n_tested, item.n_occurring) for item in found] == [
            (FAULT, 4, 2),
            (NO_ANSWER, 3, 1),
        ]
        assert [remark.n for remark in accepting.stale_remarks((*found, found[0]._replace(n_occurring=4)))] == [2, 2]


def replace_grades(f, graded):
    return SimpleNamespace(**vars(f) | {"graded": graded})


def recorded(functions, earlier, elsewhere=(), is_whole_range=True):
    findings = tuple(
        Finding(kind.label, region, f.signature[0], dict.fromkeys(PT, 1.0), 1e6, 300, 1, n, 1, 2, 0.5, "why", None, "")
        for f in functions
        for region, n in (("region 2", 4), ("region 1", 9))
        for kind in (FAULT, NO_ANSWER)
    )
    states = SimpleNamespace(region=REGIONS)
    return accepting.recorded(states, NUMBERING, functions, findings, earlier, set(elsewhere), is_whole_range)


class TestRecordingAgain:
    EARLIER = KnownDeviations(
        NUMBERING,
        (CP, CV),
        (
            KnownDeviation(CP, "region 1", FAULT, {3: 0.5, 10: 0.5, 11: 0.5}, "old equation"),
            KnownDeviation(CP, "region 2", FAULT, {12: 0.5}),
            KnownDeviation(CV, "region 1", FAULT, {10: 0.25}, "typo"),
        ),
        (Lack(regions=("5",)),),
    )

    def entries(self, *arguments, earlier=EARLIER):
        new = recorded([function([1010, 1000, 1000])], earlier, *arguments)
        assert new.lacks == earlier.lacks and new.numbering == NUMBERING
        return new.functions, [(entry.signature, entry.sizes, entry.reason) for entry in new.deviations]

    def test_reasons_stay_and_what_is_fixed_or_gone_is_dropped(self):
        assert self.entries() == ((CP,), [(CP, {10: 0.0101}, "old equation")])

    def test_the_functions_of_another_run_stay(self):
        assert self.entries([CV]) == ((CP, CV), [(CP, {10: 0.0101}, "old equation"), (CV, {10: 0.25}, "typo")])

    def test_the_states_of_regions_that_were_not_chosen_stay(self):
        assert self.entries([], False)[1][0] == (CP, {3: 0.5, 10: 0.0101}, "old equation")

    def test_no_state_of_another_numbering_stays(self):
        earlier = replace(self.EARLIER, numbering=NUMBERING._replace(seed=1))
        assert self.entries([CV], False, earlier=earlier)[1] == [(CP, {10: 0.0101}, "old equation")]

    def test_the_summary_has_the_count_and_the_size_or_the_reason(self):
        wrong, missing = recorded([function([1010, 1010, NAN])], KnownDeviations()).deviations
        assert wrong.summary.startswith("2 of 9 states") and "+50 %" in wrong.summary and "why" in missing.summary

    @pytest.mark.parametrize(
        "change", [{"formulation": "ifc-1967"}, {"states": 100}, {"seed": 1}, {"states_version": 1}]
    )
    def test_entries_for_other_states_are_refused(self, change):
        accepting.require_same_states(self.EARLIER, NUMBERING)
        with pytest.raises(InputError):
            accepting.require_same_states(self.EARLIER, NUMBERING._replace(**change))

    def test_without_entries_only_the_formulation_must_agree(self):
        bare = replace(self.EARLIER, deviations=())
        assert accepting.require_same_states(bare, NUMBERING._replace(seed=1)) is None
        assert accepting.require_same_states(KnownDeviations(), NUMBERING) is None
        with pytest.raises(InputError):
            accepting.require_same_states(bare, NUMBERING._replace(formulation="ifc-1967"))


class TestOptionalAnswers:
    """No value is demanded at states 10 to 12, and one is at 13."""

    EARLIER = KnownDeviations(NUMBERING, (CP,), answered={CP: frozenset({3, 10})})

    def function(self, answers, signature=CP):
        f = function(answers, signature)
        expectation = replace(f.expectation, optional=f.numbers < 13)
        given = SimpleNamespace(values=np.array(answers, float))
        parts = vars(f) | {"expectation": expectation, "graded": grade(expectation, given.values), "answers": given}
        return make_dataclass("Function", parts)(**parts)

    def test_those_that_have_a_value_are_recorded_but_no_quality(self):
        functions = [self.function([1000, NAN, 1000, 1000], signature) for signature in (CP, ("quality", PH))]
        assert recorded(functions, KnownDeviations()).answered == {CP: {10, 12}}

    def test_those_of_regions_that_were_not_chosen_stay(self):
        assert recorded([self.function([NAN, 1000, NAN, 1000])], self.EARLIER, [], False).answered == {CP: {3, 11}}

    def test_only_a_recorded_one_may_no_longer_be_left_out(self):
        graded = accepting.excused(self.function([NAN, NAN, 1000, NAN]), self.EARLIER).graded
        assert graded.grades.tolist() == [NO_ANSWER, Grade.NOT_GIVEN, EXACT, NO_ANSWER]

    @pytest.mark.parametrize(("change", "cause"), [({"seed": 1}, "seed=0"), ({"states_version": 1}, "another release")])
    def test_other_states_are_refused(self, change, cause):
        with pytest.raises(InputError, match=cause):
            accepting.require_same_states(self.EARLIER, NUMBERING._replace(**change))


class TestTheFile:
    KNOWN = replace(TestRecordingAgain.EARLIER, lacks=())

    @pytest.fixture
    def path(self, tmp_path):
        write_known(tmp_path / "known.toml", self.KNOWN)
        return tmp_path / "known.toml"

    def test_it_comes_back_whole_and_writing_again_changes_nothing(self, path):
        text = path.read_text("utf-8")
        assert read_known(path) == self.KNOWN and tomllib.loads(text)["format_version"] == 1 and text.startswith("#")
        write_known(path, self.KNOWN)
        assert path.read_text("utf-8") == text

    def test_comments_lacks_and_the_order_survive(self, path):
        text = (
            path.read_text("utf-8")
            .replace('"typo"', '"typo"  # see our tracker')
            .replace("seed = 0", "seed = 0  # ours")
        )
        path.write_text(f'{text}\n[[lacks]]\n# no plans\nregion = 5\nreason = "none"\n', "utf-8")
        first, _, last = self.KNOWN.deviations
        added = KnownDeviation(CV, "region 3", NO_ANSWER, {1: 0.0}, summary='a "quoted"\ntext')
        write_known(path, replace(self.KNOWN, deviations=(added, last, first)))
        assert read_known(path).deviations == (first, last, added)
        assert read_known(path).lacks == (Lack(regions=("5",), reason="none"),)
        assert all(comment in path.read_text("utf-8") for comment in ("# see our tracker", "# no plans", "# ours"))
        write_known(path, replace(self.KNOWN, deviations=()))
        assert read_known(path) == replace(self.KNOWN, deviations=(), lacks=(Lack(regions=("5",), reason="none"),))

    def test_the_states_are_listed_in_short_lines_with_the_largest_first(self):
        entry = KnownDeviation(CP, "", FAULT, {9: 2e-6, 7: 2e-6, 8: 2e-6, 3: 2e-6, 5: 1.23e4, 1: np.inf})
        assert sizes_text(entry) == "1:inf 5:1.23e+04 3,7-9:2e-6"
        assert sizes_text(replace(entry, kind=NO_ANSWER, sizes={1: 0.0, 2: np.inf})) == "2:crash 1:none"
        many = replace(entry, sizes=dict.fromkeys(range(0, 9000, 2), 0.5))
        assert parse_sizes(sizes_text(many)) == many.sizes and max(map(len, sizes_text(many).splitlines())) <= 120

    def test_lacks(self, tmp_path):
        (tmp_path / "k.toml").write_text(
            '[[lacks]]\nfunction = ["viscosity", "(h, p)", "T(p,h)"]\nregion = [3, "wet steam"]\n'
            "pressure = [1e8, inf]\n[[lacks]]\ntemperature = [300, 300]\n"
        )
        first, second = read_known(tmp_path / "k.toml").lacks
        patterns = (FunctionPattern("viscosity", None), FunctionPattern(None, PH), FunctionPattern("temperature", PH))
        assert first == Lack(patterns, ("3", "wet steam"), {"pressure": (1e8, np.inf)})
        assert second == Lack(ranges={"temperature": (300, 300)}) and second.concerns(*CP)
        concerned = [first.concerns(*each) for each in (("viscosity", PT), ("cp", PH), (None, PH), CP, (None, PT))]
        assert concerned == [True, True, True, False, False]
        assert first.name == (
            "viscosity, functions of (pressure, enthalpy), temperature(pressure, enthalpy), region 3, wet steam, "
            "100000000 to inf Pa"
        )

    @pytest.mark.parametrize(
        ("old", "new"),
        [
            ("format_version = 1", "format_version = 2"), ("seed = 0", 'seed = "0"'), ("seed = 0", ""),
            ("seed = 0", "seed = 0\nsed = 1"), ('kind = "fault"', 'kind = "bad"'), ('reason = "typo"', 'raeson = "x"'),
            ('region = "region 2"', 'region = "region 4"'), ('region = "region 2"', 'region = "region 1"'),
            ("12:0.5", "12:"), ("12:0.5", "12,x:0.5"), ("12:0.5", "12:nan"), ('"cv(pressure, temperature)",', '"cv",'),
            ('"cv(pressure, temperature)",', '"(p, T)",'), ("[recorded]", "[recorded"),
            ("seed = 0", "seed = 0\nlacks = 3"), ("seed = 0", "seed = 0\nlacks = [3]"),
            *(("[recorded]", f"[[lacks]]\n{line}\n[recorded]") for line in (
                'reason = "all"', "region = []", 'function = "densty"', 'function = "cp(p, q)"', 'function = "()"',
                'function = "cp("', "pressure = [2, 1]", "pressure = 3", "pressure = [1]", 'pressure = [1, "2"]',
                "regoin = 3",
            )),
        ],
    )  # fmt: skip
    def test_what_means_nothing_is_refused(self, path, old, new):
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
        with pytest.raises(InputError, match=r"known\.toml"):
            read_known(path)

    def test_a_file_that_is_absent_or_no_text(self, tmp_path):
        (tmp_path / "binary").write_bytes(b"\xff\xfe\x00")
        for name in ("absent", "binary"):
            with pytest.raises(InputError, match=name):
                read_known(tmp_path / name)

    def test_a_stored_file_of_format_1_opens_whole(self):
        stored = read_known(Path(__file__).parents[2] / "released" / "known-1.toml")
        assert stored.numbering == Numbering("iapws-if97", 100, 0, 2) and len(stored.lacks) == 1
        assert {entry.kind for entry in stored.deviations} == {FAULT, NO_ANSWER}
        assert all(entry.sizes and entry.reason for entry in stored.deviations)
