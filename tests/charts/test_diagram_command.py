import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow


def test_the_states_of_a_file_are_drawn_by_name_and_a_bad_row_is_reported(cli):
    Path("cycle.csv").write_text("tag,p [bar],t [°C],x\ninlet,160,540,\nbroken,160,5000,\nexhaust,0.05,,0.9\n", "utf-8")
    outcome = cli("diagram", "ifc-1967", "--states", "cycle.csv", "--connect", "--out", "cycle.svg")
    texts = {element.text for element in ET.parse("cycle.svg").iter()}
    assert outcome.status == 0 and "Row 3 is not drawn" in outcome.err
    assert {"inlet", "exhaust", "1 of 3 states have no result."} <= texts and "broken" not in texts


def test_an_unknown_format_is_refused_before_any_work(cli):
    outcome = cli("diagram", "ifc-1967", "--states", "missing.csv", "--out", "cycle.csv")
    assert outcome.status == 2 and ".svg" in outcome.err and not list(Path().iterdir())
