"""What is permitted, and what is expected. The figures are the releases', and the values those of the package iapws."""

import numpy as np
import pytest
from iapws import IAPWS97, _iapws, iapws97

from rahmentafel import props
from rahmentafel.validation.conformance.allowances import Allowances, Shortcut
from rahmentafel.validation.conformance.expectations import expect, shift_to
from rahmentafel.validation.conformance.grading import Grade, grade
from rahmentafel.validation.conformance.reference import Reference
from rahmentafel.validation.statespace.check_values import CheckState, Printed
from rahmentafel.validation.statespace.formulation_regions import RegionMap
from rahmentafel.validation.statespace.state_set import states_at

PT, PX, PH = ("pressure", "temperature"), ("pressure", "quality"), ("pressure", "enthalpy")
PS, HS, TX = ("pressure", "entropy"), ("enthalpy", "entropy"), ("temperature", "quality")
EXACT, PERMITTED, BOUNDARY, NOT_GIVEN, _, NO_ANSWER, FAULT = Grade
IF97, IAPWS_95 = props.get("iapws-if97"), props.get("iapws-1995")


def at(pressure, temperature, quality=np.nan, formulation=IF97):
    """The reference at one state. A wet state has no pressure of its own."""
    layout = RegionMap(formulation)
    pressure = pressure or layout.vapour_pressure(np.array([float(temperature)]))[0]
    return Reference(states_at(layout, np.array([[pressure, temperature, quality]], float)))


def permitted(reference, quantity, inputs):
    permit = Allowances(reference).permit(quantity, inputs)
    return permit.lowest[0], permit.highest[0]


def grade_of(reference, quantity, inputs, answer, **options):
    return grade(expect(reference, quantity, inputs, np.array([0]), **options), np.array([float(answer)])).grades[0]


def spanning(*shifts):
    return pytest.approx((min(0, *shifts), max(0, *shifts)), rel=2e-3, abs=1e-30)


COLD, COLD_AT_LIMIT, PRESSED = (1e6, 350), (2.5e6, 350), (2.6e6, 350)
IN_2A, IN_2C, IN_3, IN_5 = (1e6, 460), (20e6, 680), (25e6, 660), (1e6, 1500)
BETWEEN_2BC_LINES = (10e6, IF97.state(pressure=10e6, entropy=5845).temperature)
"""Its entropy is 5.845 kJ/(kg K), and it lies on the side of 2b of the B2bc equation."""
WET_ABOVE, WET_BELOW, WET_UNDEFINED = (None, 400, 0.9), (None, 550, 0.85), (None, 550, 0.5)


@pytest.mark.parametrize(
    ("state", "inputs", "kelvin", "pressure_share", "density_share"),
    [
        (COLD, PH, 0.025, 0, 0), (COLD, PS, 0.025, 0, 0), (COLD, HS, 0.025, 6e-3, 0),
        (COLD_AT_LIMIT, HS, 0.025, 6e-3, 0), (PRESSED, HS, 0.025, 15e3 / 2.6e6, 0),
        (IN_2A, PH, 0.01, 0, 0), (IN_2A, PS, 0.01, 0, 0), (IN_2A, HS, 0.01, 3.5e-5, 0), ((5e3, 310), PH, 0.01, 0, 0),
        (IN_2C, PH, 0.025, 0, 0), (IN_2C, PS, 0.025, 0, 0), (IN_2C, HS, 0.025, 8.8e-5, 0),
        (BETWEEN_2BC_LINES, PH, 0.01, 0, 0), (BETWEEN_2BC_LINES, PS, 0.025, 0, 0),
        (IN_3, PH, 0.025, 0, 1e-4), (IN_3, PS, 0.025, 0, 1e-4), (IN_3, HS, 0.025, 1e-4, 1e-4),
        (IN_5, PH, 0, 0, 0), (IN_5, HS, 0, 0, 0), (WET_ABOVE, PH, 0, 0, 0), ((None, 640, 0.5), PH, 0, 0, 0),
        (WET_ABOVE, HS, 0.01, 3.5e-5, 0), (WET_BELOW, HS, 0.025, 8.8e-5, 0), (WET_UNDEFINED, HS, 0, 0, 0),
    ],
)  # fmt: skip
def test_the_limits_are_those_of_the_releases(state, inputs, kelvin, pressure_share, density_share):
    reference = at(*state)
    allowances = Allowances(reference)
    assert permitted(reference, "temperature", inputs) == pytest.approx((-kelvin, kelvin))
    for quantity, share in (("pressure", pressure_share), ("density", density_share)):
        assert allowances.limit(quantity, inputs) / reference.value(quantity) == pytest.approx(share)
    if density_share:
        volume = reference.value("specific_volume")[0]
        assert permitted(reference, "specific_volume", inputs) == pytest.approx((-1e-4 * volume, 1e-4 * volume))


class TestPropagation:
    def test_in_region_2_through_pressure_and_temperature(self):
        here = iapws97._Region2(460, 1)["s"]
        moves = [abs(iapws97._Region2(*moved)["s"] - here) * 1e3 for moved in ((460.01, 1), (460, 1 + 3.5e-5))]
        assert permitted(at(*IN_2A), "entropy", PH) == spanning(moves[0], -moves[0])
        here = iapws97._Region2(460, 1)["v"]
        move = sum(abs(iapws97._Region2(*moved)["v"] - here) for moved in ((460.01, 1), (460, 1 + 3.5e-5)))
        assert permitted(at(*IN_2A), "specific_volume", HS) == spanning(move, -move)

    def test_in_region_3_through_temperature_and_density(self):
        density = at(*IN_3).value("density")[0]
        here = iapws97._Region3(density, 660)["s"]
        moves = [abs(iapws97._Region3(*moved)["s"] - here) for moved in ((density, 660.025), (density * 1.0001, 660))]
        assert permitted(at(*IN_3), "entropy", PH) == spanning(1e3 * sum(moves), -1e3 * sum(moves))

    def test_in_wet_steam_through_the_pressure(self):
        here = IAPWS97(T=400, x=0.9)
        moved = [IAPWS97(P=here.P * (1 + 3.5e-5), **given).x for given in ({"h": here.h}, {"s": here.s})]
        move = max(abs(x - 0.9) for x in moved)
        assert permitted(at(*WET_ABOVE), "quality", HS) == spanning(move, -move)

    def test_a_search_on_backward_volumes_may_miss_by_their_error(self):
        exact, shortcut = IAPWS97(P=25, T=660), on_backward_volume(25, 660)
        kelvin = abs(shortcut["v"] / exact.v - 1) / exact.alfav
        inputs = ("pressure", "density")
        assert permitted(at(*IN_3), "temperature", inputs) == spanning(kelvin, -kelvin)
        joule = 1e3 * (abs(shortcut["h"] - exact.h) + exact.cp * kelvin)
        assert permitted(at(*IN_3), "enthalpy", inputs)[1] == pytest.approx(joule, rel=0.05)
        assert permitted(at(*IN_3), "quality", inputs) == permitted(at(None, 640, 0.5), "temperature", inputs) == (0, 0)
        assert permitted(at(None, 640, 0.5), "pressure", ("temperature", "entropy")) == (0, 0)

    def test_such_a_search_may_take_the_pressure_that_moves_a_quantity_most(self):
        """With the given pressure, g = f + p·v hardly moves. With the equation's own, it moves by v·Δp."""
        exact, shortcut = IAPWS97(P=25, T=660), on_backward_volume(25, 660)
        kelvin = abs(shortcut["v"] / exact.v - 1) / exact.alfav
        joule = 1e3 * (abs(shortcut["h"] - 660 * shortcut["s"] - exact.g) + exact.s * kelvin)
        assert permitted(at(*IN_3), "gibbs_energy", ("pressure", "density")) == spanning(joule, -joule)


def on_backward_volume(megapascal, temperature, quality=None):
    if quality is None:
        return iapws97._Region3(1 / iapws97._Backward3_v_PT(megapascal, temperature), temperature)
    return iapws97._Region3(1 / iapws97._Backward3_sat_v_P(megapascal, temperature, quality), temperature)


class TestBackwardVolumes:
    """Close to the critical point, where the auxiliary equations are off by a thousandth."""

    P, T = 22.11, 647.2
    REFERENCE, THEIRS = at(P * 1e6, T), on_backward_volume(P, T)

    def shift(self, quantity, value):
        return value - self.REFERENCE.value(quantity)[0]

    def test_each_property_may_reach_its_value_at_that_volume_with_either_pressure(self):
        s, T = self.THEIRS, self.T
        own, given = (1e6 * megapascal * s["v"] for megapascal in (s["P"], self.P))
        h, entropy = 1e3 * s["h"], 1e3 * s["s"]
        u, g = h - own, h - T * entropy
        values = {
            "density": [1 / s["v"]], "cp": [1e3 * s["cp"]], "entropy": [entropy], "enthalpy": [h, u + given],
            "internal_energy": [u, h - given], "gibbs_energy": [g, g - own + given],
            "helmholtz_energy": [g - own, g - given],
            "compressibility_factor": [work / (461.526 * T) for work in (own, given)],
            "isentropic_exponent": [s["w"] ** 2 / work for work in (own, given)],
            "viscosity": [_iapws._Viscosity(1 / s["v"], T)],
            "kinematic_viscosity": [_iapws._Viscosity(1 / s["v"], T) * s["v"]],
        }  # fmt: skip
        for quantity, ends in values.items():
            shifts = [self.shift(quantity, value) for value in ends]
            assert permitted(self.REFERENCE, quantity, PT) == spanning(*shifts), quantity
        assert Allowances(self.REFERENCE).permit("cp", PT).shortcut is Shortcut.BACKWARD_VOLUMES

    def test_a_function_that_also_takes_the_density_is_permitted_the_same(self):
        shift = self.shift("viscosity", _iapws._Viscosity(1 / self.THEIRS["v"], self.T))
        assert permitted(self.REFERENCE, "viscosity", (*PT, "density")) == spanning(shift)

    def test_the_conductivity_is_bracketed_within_the_change_of_its_factors(self):
        exact, theirs = IAPWS97(P=self.P, T=self.T), IAPWS97(P=self.THEIRS["P"], T=self.T)
        change = sum(abs(getattr(theirs, name) / getattr(exact, name) - 1) for name in ("rho", "cp", "xkappa"))
        background = _iapws._ThCond(theirs.rho, self.T)
        enhancement = exact.k - _iapws._ThCond(exact.rho, self.T)
        ends = [background + enhancement * (1 + sign * change) for sign in (-1, 1)]
        factors = {
            "thermal_conductivity": lambda k: k,
            "thermal_diffusivity": lambda k: k / (theirs.rho * 1e3 * theirs.cp),
            "prandtl": lambda k: theirs.mu * 1e3 * theirs.cp / k,
        }
        for quantity, of in factors.items():
            assert permitted(self.REFERENCE, quantity, PT) == spanning(*(self.shift(quantity, of(k)) for k in ends))
            assert grade_of(self.REFERENCE, quantity, PT, of(theirs.k)) == PERMITTED

    def test_on_the_saturation_line_and_in_wet_steam(self):
        wet = at(None, 646.9, 0.3)
        pascal, enthalpy = wet.value("pressure")[0], wet.value("enthalpy")[0]
        ends = [on_backward_volume(pascal / 1e6, 646.9, x) for x in (0, 1)]
        pressures = [1e6 * end["P"] - pascal for end in ends]
        assert (
            permitted(wet, "pressure", TX)
            == permitted(wet, "vapour_pressure", ("temperature",))
            == spanning(*pressures)
        )
        assert permitted(wet, "temperature", PX) == (0, 0)
        assert permitted(wet, "cp", PX) == (0, 0)  # wet steam has none, so its shift is NaN
        own = [1e3 * end["h"] for end in ends]
        given = [1e3 * end["h"] + (pascal - 1e6 * end["P"]) * end["v"] for end in ends]
        qualities = [(enthalpy - liquid) / (vapour - liquid) for liquid, vapour in (own, given)]
        assert permitted(wet, "quality", PH) == spanning(*(x - 0.3 for x in qualities))
        entropies = [1e3 * (ends[0]["s"] + x * (ends[1]["s"] - ends[0]["s"])) for x in qualities]
        assert permitted(wet, "entropy", PH) == spanning(*(s - wet.value("entropy")[0] for s in entropies))
        assert permitted(wet, "quality", HS) == (0, 0)
        assert permitted(wet, "quality", ("pressure", "density")) != (0, 0)
        assert Allowances(wet).permit("quality", PH).shortcut is Shortcut.BACKWARD_EQUATIONS


def test_nothing_is_permitted_elsewhere():
    assert permitted(at(*IN_2C), "density", PT) == (0, 0)
    assert Allowances(at(*IN_3)).permit("pressure", ("temperature", "density")) is None
    assert Allowances(at(*IN_3)).permit("region", PH) is None
    assert Allowances(at(*IN_3, formulation=IAPWS_95)).permit("density", PH) is None


@pytest.mark.parametrize(
    ("temperature", "density", "may_lack_it"),
    [(647.5, 322, False), (650.7, 322, False), (650.8, 322, True), (648, 246, False), (648, 245, True),
     (648, 405, False), (648, 406, True), (646, 404, False), (645.9, 405.2, True)],
)  # fmt: skip
def test_the_viscosity_may_lack_its_enhancement_only_outside_eq_13(temperature, density, may_lack_it):
    state = IAPWS_95.state(temperature=temperature, density=density)
    reference = at(state.pressure, temperature, 0 if state.phase == "two-phase" else np.nan, IAPWS_95)
    density = reference.value("density")[0]
    factor = _iapws._Viscosity(density, temperature) / reference.value("viscosity")[0]
    for quantity in ("viscosity", "kinematic_viscosity", "prandtl"):
        shift = (factor - 1) * reference.value(quantity)[0]
        assert permitted(reference, quantity, PT) == spanning(shift * may_lack_it) and shift < 0


class TestSlack:
    @pytest.mark.parametrize(("error", "outcome"), [(0.9e-6, EXACT), (1.2e-6, FAULT)])
    def test_a_search_is_judged_to_a_millionth(self, error, outcome):
        assert grade_of(at(*IN_5), "temperature", PH, 1500 * (1 + error)) == outcome

    @pytest.mark.parametrize(("inputs", "formulation", "outcome"), [(PX, IF97, FAULT), (PX, IAPWS_95, EXACT)])
    def test_only_if97_has_an_equation_for_the_boiling_point(self, inputs, formulation, outcome):
        assert grade_of(at(None, 400, 0, formulation), "temperature", inputs, 400 * (1 + 1e-7)) == outcome

    @pytest.mark.parametrize(("tolerance", "input_error"), [(1e-8, 1e-10), (1e-6, 1e-8), (1e-3, 2.0**-23)])
    def test_the_inputs_may_be_off_by_a_hundredth_of_the_tolerance_but_no_more_than_single_precision(
        self, tolerance, input_error
    ):
        liquid, reference = IAPWS97(P=1, T=350), at(*COLD)
        steepness = 1e6 * (1 + 350 * liquid.alfav) / liquid.xkappa
        slack = expect(reference, "pressure", ("temperature", "density"), np.array([0]), tolerance).slack[0]
        assert slack == pytest.approx(tolerance * 1e6 + input_error * steepness, rel=1e-3)


class TestSlackInDetail:
    FIRST = np.array([0])

    def test_a_quantity_that_passes_through_zero_has_the_size_of_its_change_over_a_thousandth(self):
        by_temperature, by_pressure = (
            abs(iapws97._Region1(277.1 * a, 0.1 * b)["alfav"] - iapws97._Region1(277.1, 0.1)["alfav"]) / step
            for a, b, step in ((1 + 1e-6, 1, 1e-6), (1, 1.01, 0.01))
        )
        size = expect(at(1e5, 277.1), "isobaric_expansivity", PT, self.FIRST).size[0]
        assert size == pytest.approx(1e-3 * (by_temperature + 10 * by_pressure), rel=0.01)

    def test_a_search_may_leave_a_residual_in_the_temperature(self):
        steam, reference = IAPWS97(P=25, T=660), at(*IN_3)
        others = 1e-6 * steam.rho + 1e-8 * reference.sensitivity("density", PH)[0]
        slack = expect(reference, "density", PH, self.FIRST).slack[0]
        assert slack - others == pytest.approx(1e-8 * 660 * steam.alfav * steam.rho, rel=1e-3)

    def test_throttling_in_a_dilute_gas_is_a_difference_of_large_volumes(self):
        slack = expect(at(700, 2000), "isothermal_throttling", PT, self.FIRST, 1e-12).slack[0]
        assert slack == pytest.approx(1e-13 * 461.526 * 2000 / 700, rel=1e-3)

    @pytest.mark.parametrize(("answer", "outcome"), [(4001, EXACT), (3999, EXACT), (4001.1, FAULT)])
    def test_a_printed_value_may_be_missed_by_its_last_digit(self, answer, outcome):
        check = CheckState({}, {"cp": Printed(4000.0, 1.0, "a table")})
        reference = Reference(states_at(RegionMap(IF97), np.array([[*COLD, np.nan]]), (check,)))
        assert grade_of(reference, "cp", PT, answer) == outcome

    def test_other_constants_are_compared_at_the_same_inputs(self):
        """A state nearby stands in for them. It lies on the same surface, so at the same inputs nothing moves."""
        reference, nearby = at(*IN_2C), at(20.0002e6, 680.001)
        change = nearby.value("enthalpy") - reference.value("enthalpy")
        for inputs in (PS, (*PT, "density")):
            assert shift_to(nearby, reference, "enthalpy", inputs) == pytest.approx(0, abs=1e-3 * abs(change[0]))


class TestWhatMayBeLeftOut:
    @pytest.mark.parametrize(
        ("state", "inputs", "outcome"),
        [(IN_5, PH, NOT_GIVEN), (IN_5, HS, NOT_GIVEN), (WET_UNDEFINED, HS, NOT_GIVEN), (WET_UNDEFINED, PH, NO_ANSWER),
         (WET_BELOW, HS, NO_ANSWER), (COLD, HS, NO_ANSWER), (IN_5, ("pressure", "density"), NO_ANSWER)],
    )  # fmt: skip
    def test_backward_functions_that_if97_does_not_define(self, state, inputs, outcome):
        assert grade_of(at(*state), "temperature", inputs, np.nan) == outcome
        assert grade_of(at(*state), "temperature", inputs, state[1] + 5) == FAULT

    def test_transport_below_the_triple_point(self):
        outcomes = [
            grade_of(at(p, 273.15), name, PT, np.nan)
            for p, name in ((1e5, "viscosity"), (1e6, "viscosity"), (1e5, "cp"))
        ]
        assert outcomes == [NOT_GIVEN, NO_ANSWER, NO_ANSWER]

    @pytest.mark.parametrize(
        ("state", "outcomes"),
        [
            (COLD, [EXACT, FAULT, FAULT, EXACT, EXACT, FAULT, NOT_GIVEN, NOT_GIVEN]),
            (IN_2A, [FAULT, FAULT, EXACT, NOT_GIVEN, FAULT, EXACT, EXACT, NOT_GIVEN]),
            (IN_3, [EXACT, FAULT, EXACT, EXACT, EXACT, EXACT, EXACT, NOT_GIVEN]),
            (WET_UNDEFINED, [FAULT, EXACT, FAULT, FAULT, FAULT, FAULT, FAULT, NO_ANSWER]),
        ],
    )
    def test_a_quality_may_be_a_mark_but_not_on_the_wrong_side(self, state, outcomes):
        assert [grade_of(at(*state), "quality", PH, x) for x in (0, 0.5, 1, -1, -0.3, 1.3, 2, np.nan)] == outcomes


class TestBoundaryBand:
    @pytest.mark.parametrize(("band", "outcome"), [(1e-8, FAULT), (0.9e-3, FAULT), (1.1e-3, BOUNDARY)])
    @pytest.mark.parametrize(("factor", "equation"), [(0.999, iapws97._Region1), (1.001, iapws97._Region2)])
    def test_only_its_own_option_accepts_the_other_phase(self, band, outcome, factor, equation):
        megapascal = factor * iapws97._PSat_T(500)
        reference, other = at(1e6 * megapascal, 500), 1 / equation(500, megapascal)["v"]
        assert grade_of(reference, "density", PT, other, boundary_band=band) == outcome
        assert grade_of(reference, "density", PT, other, tolerance=0.01) == FAULT
        assert grade_of(reference, "density", PT, 400, boundary_band=band) == FAULT
        viscosity = _iapws._Viscosity(other, 500)
        assert grade_of(reference, "viscosity", (*PT, "density"), viscosity, boundary_band=band) == outcome

    @pytest.mark.parametrize("quantity", ["density", "specific_volume"])
    def test_the_other_side_may_change_by_up_to_twice_its_slope(self, quantity):
        line = iapws97._PSat_T(500)
        on_line, continued = (iapws97._Region2(500, factor * line)["v"] for factor in (1, 1.001))
        if quantity == "density":
            on_line, continued = 1 / on_line, 1 / continued
        answers = [on_line + share * (continued - on_line) for share in (-0.1, 0.1, 1.9, 2.1)]
        outcomes = [grade_of(at(1.001e6 * line, 500), quantity, PT, x, boundary_band=0.01) for x in answers]
        assert outcomes == [FAULT, BOUNDARY, BOUNDARY, FAULT]

    def test_backward_functions_have_no_band(self):
        assert grade_of(at(1e6, 1073.15), "region", PH, 5) == FAULT

    def test_a_state_on_a_boundary_may_have_either_region(self):
        assert [grade_of(at(1e6, 1073.15), "region", PT, number) for number in (2, 5, 3)] == [EXACT, BOUNDARY, FAULT]
