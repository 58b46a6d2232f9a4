"""The grader, on plain records."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.conformance.grading import (
    DEFAULT_TOLERANCE,
    Band,
    Expectation,
    Grade,
    function_name,
    grade,
    require_tolerance,
)

EXACT, PERMITTED, BOUNDARY, NOT_GIVEN, KNOWN, NO_ANSWER, FAULT = Grade
NAN = np.nan


def graded(answers, value=8.0, bands=(), **options):
    def each(number):
        return np.full(len(answers), float(number))

    bands = tuple(Band(grade, each(lowest), each(highest)) for grade, lowest, highest in bands)
    return grade(Expectation(each(value), each(4), each(0.5), bands, **options), np.array(answers, float))


def test_an_answer_is_exact_up_to_the_slack_on_both_sides():
    result = graded([7.25, 7.5, 8, 8.5, 8.75, 10])
    assert result.grades.tolist() == [FAULT, EXACT, EXACT, EXACT, FAULT, FAULT]
    assert result.deviation.tolist() == [-0.1875, -0.125, 0, 0.125, 0.1875, 0.5]
    assert result.excess.tolist() == [0.25, 0, 0, 0, 0.25, 1.5]


def test_the_best_band_counts_whatever_their_order():
    bands = [(BOUNDARY, 9, 20), (PERMITTED, 8, 10), (EXACT, NAN, NAN)]
    for order in (bands, bands[::-1]):
        result = graded([8, 10.5, 11, 20.5, 21, 7], bands=order)
        assert result.grades.tolist() == [EXACT, PERMITTED, BOUNDARY, BOUNDARY, FAULT, FAULT]
        assert result.excess.tolist() == [0, 0, 0, 0, 0.5, 0.5]
        assert result.failing.tolist() == [False] * 4 + [True] * 2


def test_what_is_not_finite_is_missing_even_in_an_endless_band():
    result = graded([NAN, np.inf, -np.inf], bands=[(EXACT, -np.inf, np.inf)])
    assert (result.grades == NO_ANSWER).all() and result.failing.all()
    assert np.isnan([result.deviation, result.excess]).all()


def test_an_optional_state_may_be_declined_but_not_answered_wrongly():
    result = graded([NAN, -1, 0, -9.5, -9.5, -2.5, 3, 8], optional=True)
    assert result.grades.tolist() == [NOT_GIVEN] * 5 + [FAULT, FAULT, EXACT]
    assert np.isnan([result.deviation[:5], result.excess[:5]]).all() and not result.failing[:5].any()
    assert graded([NAN, -1, NAN], optional=np.array([False, False, True])).grades.tolist() == [
        NO_ANSWER,
        FAULT,
        NOT_GIVEN,
    ]


def test_a_mark_lies_strictly_outside_the_meaningful_values():
    result = graded([0, 1, 2, -1, 1.5, 0.5, 0.5], optional=True, meaningful=(0.0, 1.0))
    assert result.grades.tolist() == [FAULT, FAULT, NOT_GIVEN, NOT_GIVEN, FAULT, FAULT, FAULT]


def test_a_right_answer_that_looks_like_a_mark_is_still_right():
    assert graded([-1], value=-1, optional=True).grades.tolist() == [EXACT]


def test_stored_answers_demand_nothing_where_they_have_no_value():
    expectation = Expectation.of_stored(np.array([NAN, NAN, 2, 2, 2]), np.full(5, 4.0), 0.125)
    result = grade(expectation, np.array([1, NAN, 2.5, 2.51, NAN]))
    assert result.grades.tolist() == [NOT_GIVEN, NOT_GIVEN, EXACT, FAULT, NO_ANSWER]


@given(st.floats(allow_nan=True, allow_infinity=True))
def test_an_answer_passes_just_if_it_has_no_excess(answer):
    result = graded([answer], bands=[(PERMITTED, 8, 10)])
    assert result.failing[0] != (result.excess[0] == 0) and result.failing[0] != (7.5 <= answer <= 10.5)


def test_the_order_and_the_names():
    labels = ["exact", "permitted", "boundary", "not given", "known", "no answer", "fault"]
    assert [grade.label for grade in sorted(Grade)] == labels
    assert function_name("cp", ("pressure", "enthalpy")) == "cp(pressure, enthalpy)"


def test_the_limits_of_the_tolerance():
    assert DEFAULT_TOLERANCE == 1e-8
    for tolerance in (1e-12, 0.05):
        assert require_tolerance(tolerance) is None
    for tolerance in (9e-13, 0.051, NAN):
        with pytest.raises(InputError):
            require_tolerance(tolerance)
