"""He knows his own picks, the profile if it is asymmetric, who has switched, and what leaked of the day."""

VARIANTS = [
    {"carry_over": True},
    {"uncertainty": {"model": "asymmetric", "samples": 2}},
    {"uncertainty": {"model": "conversion", "flips": 1}, "carry_over": True},
    {"leakage": {"model": "adversarial", "probability": 0.5}},
    {"leakage": {"model": "probabilistic", "probability": 0.7}, "carry_over": True},
    {"leakage": {"model": "watched", "count": 2}, "uncertainty": {"model": "asymmetric", "samples": 2}},
]


def visible(game, day, actions, turn):
    profile = int(turn.profile[0]) if game.model == "asymmetric" else None
    seen = ()
    if game.leakage is not None and len(actions) >= game.leakage.picks:
        seen = tuple((at, bool(day[at])) for at in turn.spying.watched[0].nonzero()[0].tolist())
    return tuple(map(int, actions)), profile, turn.switched[0].tobytes() if game.carry_over else None, seen
