def assert_agrees(pairing, half_widths=2.2):
    """The exact value is within 4.4 standard errors or so of the simulated mean."""
    assert pairing.exact is not None
    allowed = half_widths * (pairing.ci_high - pairing.mean) + 1e-9
    assert abs(pairing.mean - pairing.exact) <= allowed, (pairing.defender, pairing.attacker, pairing.mean)
