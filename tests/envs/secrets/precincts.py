"""He knows the outcome, his own picks, and whether the precincts that he got to watch are guarded."""

from tests.support import CASES

VARIANTS = [
    {"scenario": CASES / "precincts-uncertain.toml"},
    {"leakage": {"model": "adversarial", "probability": 0.5}},
    {"leakage": {"model": "probabilistic", "probability": 0.7}},
    {"leakage": {"model": "watched", "count": 2}},
]


def visible(game, day, actions, turn):
    seen = ()
    if game.leakage is not None and len(actions) >= game.leakage.picks:
        seen = tuple(
            (precinct, bool(day[precinct])) for precinct in turn.spying.watched[0].nonzero()[0].tolist()
        )
    return int(turn.outcomes[0]), tuple(actions), seen
