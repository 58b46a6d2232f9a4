import numpy as np
import pytest

from rahmentafel.site.map_cells import closed_cells
from rahmentafel.validation.statespace.mesh import default_states

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("fluid", "t", "p"), [("water", (376, 790), (0.2, 990)), ("co2", (32, 800), (1.1, 590))])
def test_the_cells_of_a_map_leave_no_gap_above_the_critical_temperature(fluid, t, p):
    cells = closed_cells(default_states(fluid).assign(region="any", d=1.0), ["d"])
    random = np.random.default_rng(0)
    crowded = random.random((2, 3000, 1)) ** 3  # most of them near the critical point, where the grids meet
    at_t, at_p = t[0] + np.ptp(t) * crowded[0], p[1] * (p[0] / p[1]) ** np.sqrt(crowded[1])
    low_t, high_t, low_p, high_p = (cells[name].to_numpy() for name in ("t", "t2", "p", "p2"))
    assert ((low_t <= at_t) & (at_t <= high_t) & (low_p <= at_p) & (at_p <= high_p)).any(axis=1).all()
