"""A seeded sample of the benchmark's faults."""

import random

import planted_faults
import pytest

pytestmark = pytest.mark.slow

FAULTS = planted_faults.all_faults()
KINDS = sorted({fault.kind for fault in FAULTS})
SAMPLE = [fault for kind in KINDS for fault in random.Random(1).sample([x for x in FAULTS if x.kind == kind], 3)]


def test_every_forward_coefficient_is_planted():
    """34 in region 1, 9 and 43 in region 2, 40 in region 3, 6 and 6 in region 5, 10 on the line, 5 in B23."""
    assert sum(fault.kind == "coefficient, digit 6" for fault in FAULTS) == 153


@pytest.mark.parametrize("fault", SAMPLE, ids=lambda fault: f"{fault.kind}: {fault.name}")
def test_a_fault_that_matters_is_caught(fault):
    outcome = planted_faults.trial(fault)
    assert outcome["caught"] or outcome["move"] < planted_faults.MATTERS


def test_no_false_alarm():
    assert planted_faults.false_alarms(seeds=1, states=300) == 0
