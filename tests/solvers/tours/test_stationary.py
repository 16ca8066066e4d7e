import pytest
from hypothesis import given
from hypothesis import strategies as st

import vedette
from tests.support import small
from vedette.games import generators
from vedette.games.routes import RoutesGame


@given(st.data())
def test_standing_teams_earn_what_the_flow_lp_does(data):
    payoffs = data.draw(small.payoffs(5))
    edges, patrols = data.draw(small.edges(len(payoffs))), data.draw(st.integers(0, 3))
    game = RoutesGame(payoffs, edges, patrols, 3, attack_steps=data.draw(st.sampled_from([None, [2]])))
    by_flows = vedette.solve(game)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vedette.solvers.routes._MANY_LINKS", 0)
        standing = vedette.solve(game)
    assert standing.status == "optimal"
    assert standing.value == pytest.approx(by_flows.value, abs=1e-6)


def test_a_large_game_with_no_post_says_that_its_teams_stand_still():
    solution = vedette.solve(RoutesGame(generators.covariant_payoffs(400), generators.grid(400), 6, 17))
    assert solution.status == "optimal"
    assert "keeping their cells" in solution.notes[0]
