"""He never sees the day. He knows his own picks, the profile if it is asymmetric, and who has switched."""

VARIANTS = [
    {"carry_over": True},
    {"uncertainty": {"model": "asymmetric", "samples": 2}},
    {"uncertainty": {"model": "conversion", "flips": 1}, "carry_over": True},
]


def visible(game, day, actions, turn):
    profile = int(turn.profile[0]) if game.model == "asymmetric" else None
    return tuple(map(int, actions)), profile, turn.switched[0].tobytes() if game.carry_over else None
