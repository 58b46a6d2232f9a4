import numpy as np
import pandas as pd
import pytest
from fitting import FITS, held_out_errors, saturation_values, single_phase_values
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import archive, props, validation
from rahmentafel.props.formulations import kazavchinskii_1958, mayinger_1962
from rahmentafel.schemas import InputError
from rahmentafel.validation import methods

pytestmark = pytest.mark.slow


class TestDrop:
    @pytest.mark.parametrize("isentrope", [1, 2, 3])
    def test_tables_2_to_4(self, isentrope):
        drops, inputs, results = (
            archive.records(f"reimann-1968-{name}").query(f"isentrope == {isentrope}")
            for name in ("enthalpy-drops", "uncertainty-inputs", "uncertainties")
        )
        start = {"pressure": 1e5 * drops["p"].iloc[0], "temperature": 823.15, "end_pressure": 1e5 * drops["p"]}
        ours = methods.isentropic_drop(**start) / 1e3
        assert ours["y"].tolist() == pytest.approx(drops["y_industrial"].tolist(), abs=0.02)
        assert (methods.isentropic_drop("mayinger-1962", **start)["y"] / 1e3).tolist() == pytest.approx(
            drops["y_vdi"].tolist(), abs=0.02
        )
        assert ours["tolerance_sum"].tolist() == pytest.approx(drops["tolerance_sum"].tolist())
        for name, printed in (("dy", results), ("dy_approximate", results), ("dy_volume", inputs)):
            assert ours[name].tolist() == pytest.approx(printed[name].tolist(), rel=0.03, abs=1e-9)

    @given(st.floats(1e-4, 1e-2), st.floats(2e6, 7.9e6))
    def test_a_constant_relative_tolerance_of_volume_is_that_of_the_drop(self, share, end):
        def dv(p, T):
            return share * props.get("ifc-1967").state(pressure=p, temperature=T).specific_volume

        row = methods.isentropic_drop(pressure=8e6, temperature=800, end_pressure=end, dv=dv, dh=0).iloc[0]
        assert row["dy"] == pytest.approx(share * row["y"])

    @pytest.mark.parametrize(
        ("changes", "cause"),
        [
            ({"end_pressure": 30e6}, "above the starting"),
            ({"end_pressure": 3e6}, "archived tolerances hold only"),
            ({"temperature": 800}, "archived tolerances hold only"),
            ({"end_pressure": 1e4, "dv": 1e-4, "dh": 4e3}, "becomes wet at about 3"),
            ({"dv": -1}, "not negative"),
        ],
    )
    def test_refusals(self, changes, cause):
        with pytest.raises(InputError, match=cause):
            methods.isentropic_drop(**{"pressure": 25e6, "temperature": 823.15, "end_pressure": 10e6} | changes)

    def test_the_spread_reaches_into_wet_steam(self):
        spread = methods.drop_spread(pressure=25e6, temperature=823.15, end_pressure=5e3).set_index("formulation")
        assert spread.loc["mayinger-1962", "status"] == "out_of_range"
        assert spread["y"].count() == 5 and spread["y"].max() / spread["y"].min() < 1.002


class TestSkeleton:
    TRUTH = props.get("iapws-1995")

    def series(self, origin, T, p, factor=1.0, **columns):
        value = factor * self.TRUTH.state(pressure=np.atleast_1d(p), temperature=T).thermal_conductivity
        shared = {"fluid": "water", "quantity": "thermal_conductivity", "origin": origin}
        return pd.DataFrame({"temperature": T, "pressure": p, "value": value} | shared | columns)

    def build(self, *series, T=350.0, p=1e5, auxiliary=TRUTH, **options):
        return methods.build_skeleton(pd.concat(series), auxiliary, temperatures=[T], pressures=[p], **options)

    def test_known_truth_is_recovered_through_another_auxiliary(self):
        random = np.random.default_rng(0)
        T, p = random.uniform(340, 360, 400), random.uniform(1e5, 2e6, 400)
        data = self.series("a", T, p, random.normal(1, 0.01, 400))
        row = self.build(data, auxiliary="iaps-1977-industrial", ratings={"a": 1}).table.iloc[0]
        assert row["value"] == pytest.approx(
            self.TRUTH.state(pressure=1e5, temperature=350).thermal_conductivity, rel=2e-3
        )
        assert row["tolerance"] / row["value"] == pytest.approx(0.01, rel=0.1)

    def test_archived_ratings_weigh_and_reject(self):
        good, poor, rejected = (
            self.series(id, [345.0], 1e5, factor) for id, factor in (("1170", 1), ("1340", 1.05), ("1160", 2))
        )
        built = self.build(good, poor, rejected)
        assert built.contributions["weight"].tolist() == pytest.approx([0.8, 0.2]) and built.unused[
            "origin"
        ].tolist() == ["1160"]
        assert built.table["value"].item() == pytest.approx(1.01 * self.build(good).table["value"].item())
        assert self.build(rejected).table[["n", "only_rejected"]].to_numpy().tolist() == [[1, True]]

    def test_the_separate_ratings(self):
        assert self.build(self.series("1330", [660.0], 25e6), T=660, p=25e6).contributions["factor"].item() == 10
        boiling = self.series("1430", [400.0], 3e5, boundary="saturation", phase="liquid")
        built = methods.build_skeleton(boiling, self.TRUTH, saturation_temperatures=[405])
        assert built.contributions["factor"].item() == 3 and built.table["n"].tolist() == [1, 0]

    @pytest.mark.parametrize(
        ("measured", "grid"), [((370.0, 1e5), (375, 1e5)), ((644.0, 21.6e6), (650, 21.6e6)), ((300.0, 1e5), (350, 1e5))]
    )
    def test_nothing_is_carried_across_the_line_or_from_afar(self, measured, grid):
        table = self.build(self.series("1170", [measured[0]], measured[1]), T=grid[0], p=grid[1]).table
        assert table["n"].item() == 0 and np.isnan(table["value"].item())


class TestFit:
    SOURCE = props.get("meyer-pittroff-1973")

    def test_the_1973_surface_is_recovered_saved_and_scored(self, tmp_path):
        equation = methods.fit_canonical(single_phase_values(self.SOURCE, 600, seed=0))
        assert equation.formulation().constants == pytest.approx(
            {k: a for k, a in self.SOURCE.constants.items() if k[:2] == "A["}, rel=1e-5
        )
        equation.save(tmp_path / "again.json")
        scores = validation.score(tmp_path / "again.json", single_phase_values(self.SOURCE, 200, seed=1)).scores
        assert (scores["n"] > 190).all() and scores["max_percent"].max() < 1e-5

    def test_a_surface_bent_unstable_by_the_peak_of_cv_is_refused(self):
        states = props.get("span-wagner-1996").state(
            temperature=np.linspace(305, 600, 25)[:, None], density=np.linspace(10, 700, 24)
        )
        data = states.to_frame(["density", "cv"]).melt(["temperature", "density"], ["pressure", "cv"], "quantity")
        with pytest.raises(InputError, match=r"unstable just above.*weight of cv"):
            methods.fit_canonical(data.assign(fluid="co2"), density_terms=8, temperature_terms=5, weights={"cv": 0.01})

    def test_the_critical_conditions_hold_exactly_at_any_degree(self):
        data = pd.concat([single_phase_values(self.SOURCE, 200, seed=0), saturation_values(self.SOURCE)])
        equation = methods.fit_canonical(
            data, density_terms=6, temperature_terms=3, critical=(305, 7.4e6, 470), critical_slope=7
        )
        found = equation.potential().evaluate(
            ["pressure", "dp_drho", "d2p_drho2", "dp_dT"], np.array([305.0]), np.array([470.0])
        )
        assert np.ravel(found) * [1, 470, 470**2, 305] / 7.4e6 == pytest.approx([1, 0, 0, 7], abs=1e-11)

    def test_the_extra_properties_gain_on_held_out_points(self):
        alone, together = (held_out_errors(FITS[name], 300) for name in ("pressure alone", "all four"))
        assert all(together[name] < alone[name] / 10 for name in ("h, kJ/kg", "cv, %"))

    def test_degenerate_data(self):
        data = single_phase_values(self.SOURCE, 200, seed=0).query("quantity == 'pressure'")
        for bad, cause in (
            (data.head(20), "too few"),
            (data.assign(temperature=400.0), "rank-deficient"),
            (data.assign(density=np.nan), "density"),
        ):
            with pytest.raises(InputError, match=cause):
                methods.fit_canonical(bad)

    def test_smoothing_along_isochores_removes_noise(self):
        T = np.linspace(320, 500, 200)
        truth = self.SOURCE.state(temperature=T, density=200).pressure
        noisy = truth + np.random.default_rng(0).normal(0, 5e4, T.size)
        data = pd.DataFrame(
            {"fluid": "co2", "quantity": "pressure", "temperature": T, "density": 200.0, "value": noisy}
        )
        assert np.std(methods.smooth_isochores(data)["value"] - truth) < 1.5e4
        with pytest.raises(InputError, match="too few"):
            methods.smooth_isochores(data.head(4))


class TestThreeIsotherms:
    OMEGA = np.linspace(0.1, 2, 20)

    def isotherms(self, omega=OMEGA):
        return {tau: (omega, kazavchinskii_1958.sigma(omega, tau)) for tau in (1.0, 1.117, 1.272)}

    def test_the_printed_functions_come_back_from_their_own_isotherms(self):
        functions = methods.three_isotherms(self.isotherms())
        assert (functions.alpha0.coef[1], functions.alpha1.coef[8], functions.beta.coef[8]) == pytest.approx(
            (-1.655179, 0.104860, 0.046920)
        )

    def test_degenerate_input(self):
        for arguments, cause in (
            ((self.isotherms(self.OMEGA[:5]),), "too few"),
            ((self.isotherms(), lambda t: 2 * t), "curved"),
            (({},), "three"),
        ):
            with pytest.raises(InputError, match=cause):
                methods.three_isotherms(*arguments)


class TestQuadrature:
    def test_it_agrees_with_the_closed_forms_of_1962(self):
        f = props.get("mayinger-1962")

        def volume(p, T):
            return f.state(pressure=p, temperature=T, extrapolate=True).specific_volume

        def ideal_cp(T):
            return (mayinger_1962.ideal_enthalpy(T + 0.01) - mayinger_1962.ideal_enthalpy(T - 0.01)) / 0.02

        p, T = np.array([1e3, 1e5, 8e6, 25e6, 55e6]), np.array([300, 400, 600, 823.15, 1000])
        anchor = methods.quadrature.TRIPLE_POINT_VAPOUR
        exact = anchor._replace(
            enthalpy=mayinger_1962.ideal_enthalpy(273.16), entropy=mayinger_1962.ideal_entropy(273.16)
        )
        state, (h, s) = f.state(pressure=p, temperature=T), methods.caloric_from_volume(volume, ideal_cp, p, T, exact)
        assert h == pytest.approx(state.enthalpy, abs=0.5) and s == pytest.approx(state.entropy, abs=0.01)
        # The article rounds its anchor to 597.3 kcal/kg.
        assert methods.caloric_from_volume(volume, ideal_cp, p, T).enthalpy == pytest.approx(
            state.enthalpy, abs=0.05 * 4186.8
        )

    @given(st.floats(1e3, 1e7), st.floats(300, 1000))
    def test_a_gas_with_a_covolume(self, p, T):
        h, s = methods.caloric_from_volume(
            lambda p, T: 400 * T / p + 1e-3, lambda T: 2e3, p, T, methods.quadrature.Anchor(300, 1e5, 0, 0)
        )
        assert (h, s) == pytest.approx(
            (2e3 * (T - 300) + 1e-3 * p, 2e3 * np.log(T / 300) - 400 * np.log(p / 1e5)), abs=1e-3
        )
