"""How the values of the grid are judged against a baseline, on a few made-up states."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import props
from rahmentafel.validation.models.base import Prediction
from rahmentafel.validation.models.reasons import Reason, Why
from rahmentafel.validation.regression import standings
from rahmentafel.validation.regression.compare_snapshots import judge_grid
from rahmentafel.validation.regression.findings import ChangeKind, GridChange
from rahmentafel.validation.regression.findings import Movement as M
from rahmentafel.validation.regression.grid import are_same_states
from rahmentafel.validation.regression.movements import Agreement, Standing, classify
from rahmentafel.validation.regression.snapshot import Snapshot

NAN = np.nan
EXACT, PERMITTED, OFF = Agreement
FORMULATIONS = {"iapws-1995": 100.0, "iapws-if97": 101.0, "ifc-1967": 110.0, "meyer-pittroff-1973": 120.0}
"""What each gives at every state up to 1000 K. Only IF97 reaches to 2000 K, where IAPWS-95 can be extrapolated."""


@dataclass(frozen=True, eq=False)
class MadeUp(Snapshot):
    def expected(self, id, extrapolate=False):
        limit = 3000 if extrapolate else 2000 if id == "iapws-if97" else 1000
        values = np.where(self.states["temperature"] <= limit, FORMULATIONS.get(id, NAN), NAN)
        return values + self.offsets.get(self.quantity, 0.0)


@pytest.fixture(autouse=True)
def no_saturation_line(monkeypatch):
    """It would load CoolProp."""
    monkeypatch.setattr(standings, "share_from_saturation", lambda *_: 1.0)


def snapshot(values, temperature=300.0, regions="liquid", quantity="cp", id="mine", zero="unknown", offsets=None):
    values = np.array(values, float, ndmin=1)
    states = pd.DataFrame({"pressure": 1.0 + np.arange(values.size), "temperature": temperature, "region": regions})
    prediction = Prediction(values, np.zeros(values.size, bool))
    return MadeUp(id, "water", quantity, ("pressure", "temperature"), "ITS-90", zero, offsets or {}, states, prediction)


def counts(finding):
    return {change.kind: change.n for change in finding.changes}


def judged(before, after, tolerance=1e-7, **options):
    (finding,) = judge_grid([snapshot(before, **options)], [snapshot(after, **options)], tolerance)
    return finding


@pytest.mark.parametrize(
    ("before", "after", "status", "movements"),
    [
        ([100, NAN], [100 + 9e-6, NAN], "same", {}),
        ([100], [100 + 11e-6], "worse", {M.NO_LONGER_MEETS: 1}),
        ([100], [100 - 11e-6], "worse", {M.NO_LONGER_MEETS: 1}),
        ([150, 150, 100], [100, 100, 100.001], "worse", {M.NO_LONGER_MEETS: 1, M.NOW_MEETS: 2}),
        ([150, 100, 100], [100, 100, 100], "changed", {M.NOW_MEETS: 1}),
        ([100, 100], [101, 101], "changed", {M.STILL_MEETS: 2}),
        ([90, 80], [95, 85], "changed", {M.NEARER: 2}),
        ([90, 90, 90, 80], [99, 99, 99, 79], "worse", {M.NEARER: 3, M.FURTHER: 1}),  # the largest distance grew
        ([50, 90], [80, 89], "worse", {M.NEARER: 1, M.FURTHER: 1}),
        ([90], [110.5], "changed", {M.NEARER: 1}),
        ([100, 100, 100.4], [100, 100, 100.9], "worse", {M.FURTHER: 1}),  # nearer to IF97, which it does not follow
        ([101, 101, 100.4], [101, 101, 100.9], "changed", {M.NEARER: 1}),
        ([99, 99, 100.4], [101, 101, 100.9], "changed", {M.NOW_MEETS: 2, M.NEARER: 1}),
        ([98.9, 98.9, 100.4], [98.9, 98.9, 100.9], "changed", {M.NEARER: 1}),  # it may be meant for either
        ([99.1, 99.1, 100.4], [99.1, 99.1, 100.9], "worse", {M.FURTHER: 1}),
        ([100, 90], [100, NAN], "worse", {M.LOST: 1}),
        ([100, NAN], [100, 90], "changed", {M.GAINED: 1}),
        ([109, 109, 111], [110, 110, 110], "changed", {M.MEETS_HISTORIC: 3}),
        ([109, 109, 109], [110, 110, 111], "worse", {M.MEETS_HISTORIC: 2, M.FURTHER: 1}),
        ([109, 109, 109], [110, 111, 111], "worse", {M.FURTHER: 3}),
        ([100, 100, 100.4], [100.6, 100.6, 100.9], "worse", {M.NO_LONGER_MEETS: 2, M.FURTHER: 1}),
        ([105.3], [110], "worse", {M.FURTHER: 1}),  # it was a little nearer to IF97 than to IFC-67
        ([119], [120], "worse", {M.FURTHER: 1}),  # an equation for CO2
        ([102, 102], [110, 110], "worse", {M.FURTHER: 2}),
        ([101, 101], [110, 110], "worse", {M.NO_LONGER_MEETS: 2}),
    ],
)
def test_the_movements_of_a_function(before, after, status, movements):
    finding = judged(before, after)
    assert (finding.status, counts(finding)) == (status, movements)


@pytest.mark.parametrize(
    ("before", "after", "status", "movement"),
    [(90, 80, "changed", M.NO_STANDARD), (90, NAN, "changed", M.LOST_OUTSIDE), (100, 80, "changed", M.NO_STANDARD)],
)
def test_where_no_standard_has_a_value_nothing_is_worse(before, after, status, movement):
    finding = judged([before], [after], temperature=2500.0)
    assert (finding.status, finding.kinds) == (status, {movement})


def test_the_scientific_standard_counts_as_extrapolated_where_if97_has_a_value():
    assert judged([100, 100], [100, 100.5], temperature=[300, 1500]).kinds == {M.NO_LONGER_MEETS}
    assert judged([100, 100.2], [100, 100.3], temperature=[300, 1500]).kinds == {M.FURTHER}
    assert judged([101, 101, 100.8], [101, 101, 100.9], temperature=[300, 300, 1500]).kinds == {M.NEARER}


@pytest.mark.parametrize(
    ("before", "after", "temperature", "status"),
    [(101, 100, 273.15, "changed"), (101, 100, 300, "worse"), (101, 101, 273.15, "worse"), (100, 100, 273.15, "worse")],
)
def test_going_over_to_iapws_95_may_lose_the_values_below_the_triple_point(before, after, temperature, status):
    assert judged([before, before], [after, NAN], temperature=[300, temperature]).status == status


@pytest.mark.parametrize(("offset", "status"), [(0.9e-6, "changed"), (1.1e-6, "worse")])
def test_going_over_to_iapws_95_may_lose_the_values_on_its_saturation_line(offset, status, monkeypatch):
    scientific = props.get("iapws-1995").model
    monkeypatch.setattr(
        standings, "share_from_saturation", lambda of, *_: np.array([1, offset if of is scientific else 1])
    )
    assert judged([101, 101], [100, NAN]).status == status


@given(st.lists(st.floats(50, 150), min_size=1, max_size=8), st.floats(1e-4, 0.9))
def test_a_value_that_leaves_the_standard_is_worse_whatever_else_improves(others, error):
    assert judged([*others, 100], [*[100] * len(others), 100 + error]).status == "worse"


def test_the_tolerance_is_relative_and_a_value_near_zero_has_a_floor():
    assert [judged([90], [x], tolerance=0.01).status for x in (89.2, 89)] == ["same", "worse"]
    near_zero = [judged([0, 90, 90], [x, 90, 90], 0.01, quantity="enthalpy").status for x in (-0.8, -1)]
    assert near_zero == ["same", "worse"]
    assert judged([1e-3, 90, 90], [0.5e-3, 90, 90], 0.01).status == "worse"
    assert [judged([0], [x], 0.01, quantity="enthalpy").status for x in (-0.009, -0.011)] == ["same", "worse"]


def test_a_finding_names_the_largest_step_of_its_region():
    regions = ["liquid"] * 4 + ["vapour"] * 2
    old, new = snapshot([100, 100, NAN, 100, 100, 100], regions=regions), snapshot([99, 97, NAN, 100, 100, 100])
    liquid, vapour = judge_grid([old], [replace(new, states=old.states)], 1e-7)
    state = {"pressure": 2.0, "temperature": 300.0}
    assert liquid.changes == (GridChange(M.NO_LONGER_MEETS, 2, 3, "cp", state, 100, 97),)
    assert (liquid.formulation, liquid.quantity, liquid.region, liquid.n) == ("mine", "cp", "liquid", 3)
    assert (vapour.region, vapour.status, vapour.n) == ("vapour", "same", 2)


def test_the_largest_step_is_the_largest_share():
    assert judged([90, 10], [89, 9.5]).changes[0].after == 9.5


def test_a_lost_value_has_its_reason_and_a_historic_one_its_formulation():
    new = snapshot([100, NAN])
    new.prediction.explain(1, Reason(Why.CRASHED))
    (change,) = judge_grid([snapshot([100, 100])], [new], 1e-7)[0].changes
    assert (change.remark, change.of, change.state["pressure"]) == (Why.CRASHED.words, 2, 2)
    assert judged([109], [110]).changes[0].remark == "ifc-1967"
    assert [change.remark for change in judged([109, 109, 109], [110, 110, 111]).changes] == ["", "ifc-1967"]


@pytest.mark.parametrize(
    ("cp", "cp_of", "cv", "movements"),
    [
        (([99], [100]), "mine", ([90], [89.1]), {M.SIDE_EFFECT: 1}),
        (([99], [100]), "mine", ([90], [88.9]), {M.FURTHER: 1}),
        (([99], [100]), "mine", ([90, 90, 99.9], [89.5, 89.5, 99.4]), {M.SIDE_EFFECT: 3}),
        (([99], [100]), "mine", ([90, 90, 50], [89.5, 88, 46]), {M.SIDE_EFFECT: 2, M.FURTHER: 1}),
        (([99], [100]), "mine", ([90, 90], [89.5, 90.5]), {M.SIDE_EFFECT: 1, M.NEARER: 1}),
        (([99], [100]), "other", ([90], [89.9]), {M.FURTHER: 1}),
        (([99], [99.5]), "mine", ([90], [89.9]), {M.FURTHER: 1}),
        (([99, 100], [100, 99]), "mine", ([90], [89.9]), {M.FURTHER: 1}),
    ],
)
def test_only_a_fix_of_the_same_model_may_have_a_slight_side_effect(cp, cp_of, cv, movements):
    old, new = ([snapshot(cp[at], id=cp_of), snapshot(cv[at], quantity="cv")] for at in (0, 1))
    assert counts(judge_grid(old, new, 1e-7)[1]) == movements


def test_functions_that_are_new_missing_or_at_unknown_states():
    unknown = replace(snapshot([100], quantity="density"), states=pd.DataFrame())
    old = [snapshot([100, NAN]), snapshot([NAN], quantity="viscosity"), unknown, snapshot([100], quantity="entropy")]
    of_co2 = replace(snapshot([100], quantity="entropy"), fluid="co2")
    new = [snapshot([100], quantity="cv"), snapshot([100], quantity="density"), of_co2]
    assert {x.quantity: (x.status, x.kinds, x.n) for x in judge_grid(old, new, 1e-7)} == {
        "cv": ("new", set(), 0),
        "density": ("not comparable", {ChangeKind.STATES_UNKNOWN}, 0),
        "entropy": ("not comparable", {ChangeKind.STATES_UNKNOWN}, 0),
        "cp": ("worse", {ChangeKind.MISSING}, 0),
    }


@pytest.mark.parametrize(
    ("before", "after", "movement"),
    [
        ((0, "unknown"), (50, "unknown"), M.NO_LONGER_MEETS),
        ((50, "unknown"), (0, "unknown"), M.NOW_MEETS),
        ((0, "unknown"), (50, "iir"), M.STILL_MEETS),
        ((0, "triple-point"), (50, "unknown"), M.STILL_MEETS),
        ((50, "unknown"), (70, "unknown"), M.STILL_MEETS),
    ],
)
def test_another_reference_state_must_be_declared(before, after, movement):
    old, new = (
        snapshot([100 + x], quantity="enthalpy", zero=zero, offsets={"enthalpy": x, "entropy": 0})
        for x, zero in (before, after)
    )
    assert judge_grid([old], [new], 1e-7)[0].kinds == {movement}


@pytest.mark.parametrize(
    ("before", "after", "movement"),
    [
        ((1, EXACT), (2, PERMITTED), M.NO_LONGER_MEETS),
        ((1, PERMITTED), (2, OFF), M.NO_LONGER_MEETS),
        ((1, PERMITTED), (2, PERMITTED), M.STILL_MEETS),
        ((2, OFF), (3, PERMITTED), M.NOW_MEETS),
        ((1, PERMITTED), (NAN, OFF), M.LOST),
        ((1, PERMITTED), (NAN, PERMITTED), M.LOST_OUTSIDE),
        ((NAN, PERMITTED), (1, OFF), M.NO_LONGER_MEETS),
        ((NAN, PERMITTED), (1, PERMITTED), M.GAINED),
        ((NAN, PERMITTED), (NAN, OFF), None),
        ((1, PERMITTED), (1, OFF), None),
    ],
)
def test_the_grade_of_the_conformance_test_decides_where_no_number_is_right(before, after, movement):
    old, new = (Standing(np.array([x], float), np.array([grade]), np.array([[NAN]])) for x, grade in (before, after))
    assert classify(old, new, np.abs(old.values - new.values) > 0, np.array([False]))[0] is movement


class TestWhatAStandardPermits:
    """The conformance test is replaced by one that permits IF97's value give or take 0.5, but not at its state 2."""

    @pytest.fixture(autouse=True)
    def permitting(self, monkeypatch):
        def expect(reference, quantity, inputs, numbers, tolerance):
            assert tolerance == 1e-7
            return standings.Expectation.of_stored(np.full(numbers.size, 101.0), np.ones(numbers.size), 0.5)

        states = SimpleNamespace(temperature=np.full(3, 300.0))
        reference = SimpleNamespace(states=states, questions=lambda *_: np.array([True, True, False]))
        monkeypatch.setattr(standings, "standard_reference", lambda id: reference)
        monkeypatch.setattr(standings, "expect", expect)

    def judged(self, before, after, temperature=300.0, standard="iapws-if97", **changes):
        old, new = (replace(snapshot(values, temperature), **changes) for values in (before, after))
        states = new.states.assign(standard=standard, number=range(len(before)))
        return counts(judge_grid([old], [replace(new, states=states)], 1e-7)[0])

    def test_a_step_within_it_is_no_fault(self):
        assert self.judged([101.1] * 3, [101.4] * 3) == {M.STILL_MEETS: 2, M.FURTHER: 1}
        assert self.judged([101.1], [101.6]) == {M.NO_LONGER_MEETS: 1}

    def test_it_excuses_nothing_in_a_model_of_the_other_standard(self):
        assert self.judged([100.7, 100, 100], [100.8, 100, 100]) == {M.FURTHER: 1}

    def test_it_applies_to_any_model_where_no_standard_has_a_number(self):
        assert self.judged([100, 101.1], [100, 102], [300, 2500]) == {M.NO_LONGER_MEETS: 1}

    @pytest.mark.parametrize(
        ("quantity", "standard", "movement"),
        [
            ("region", "iapws-if97", M.NO_LONGER_MEETS),
            ("region", "iapws-1995", M.NO_STANDARD),
            ("quality", "iapws-1995", M.NO_LONGER_MEETS),
        ],
    )
    def test_only_if97_has_regions(self, quantity, standard, movement):
        assert self.judged([101.1], [102], 2500, standard, quantity=quantity) == {movement: 1}

    def test_it_applies_with_the_models_reference_state(self):
        shifted = {"quantity": "enthalpy", "zero": "iir", "offsets": {"enthalpy": 50}}
        assert self.judged([151.1], [151.4], **shifted) == {M.STILL_MEETS: 1}

    @pytest.mark.parametrize("changes", [{"temperature_scale": "IPTS-68"}, {"offsets": {"pressure": 1.0}}])
    def test_it_does_not_apply_where_the_inputs_mean_other_states(self, changes):
        assert self.judged([101.1], [101.4], **changes) == {M.FURTHER: 1}


@pytest.mark.parametrize(
    ("enthalpy", "same"),
    [([0, 1e6, 3e6], True), ([0.009, 1e6, 3e6], True), ([0.011, 1e6, 3e6], False), ([0, 1e6, 3e6 - 0.029], True),
     ([0, 1e6, 3e6 - 0.031], False), ([0, 1e6], False)],
)  # fmt: skip
def test_states_are_the_same_but_for_rounding(enthalpy, same):
    first, second = (pd.DataFrame({"pressure": 1e5, "enthalpy": h}) for h in ([0, 1e6, 3e6], enthalpy))
    assert are_same_states(first, second, ("pressure", "enthalpy")) == same
