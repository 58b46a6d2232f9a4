from rahmentafel.validation.checks.criteria import _phrase


def test_a_share_in_tolerance_is_never_rounded_up_to_all():
    row = {"subject": "density", "measure": "aad", "value": 0.1, "unit": "%", "n": 500, "verdict": ""}
    assert "100%" not in _phrase(row | {"within_tolerance": 0.998, "n_with_tolerance": 500})
    assert "100%" in _phrase(row | {"within_tolerance": 1.0, "n_with_tolerance": 500})
