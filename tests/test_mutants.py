"""The script that counts mutants must really change the code that the tests run."""

import os
from pathlib import Path

import mutants
import pytest

from rahmentafel.validation.scoring.statistics import share_text


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_mutant_changes_a_function_that_is_loaded_already(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1])
    of_statistics = mutants.mutants_of(Path("validation/scoring/statistics.py"))
    (mutant,) = [one for one in of_statistics if str(one).endswith("max(share, 0.99)")]

    def mutated():
        mutant.apply()
        return share_text(0.5, 4)

    assert (share_text(0.5, 4), mutants._in_a_fork(mutated, 60)) == ("50% of 4", "99% of 4")
