"""The leader's mix, and what each type of follower does in reply."""

import numpy as np
from matplotlib.figure import Figure

from vedette.games.commitment import TargetTables
from vedette.reports.pictures import short
from vedette.reports.pictures.places import bars_height, busiest, draw_bars
from vedette.solvers.commitment.response import best_response
from vedette.solvers.commitment.strategy import CommitmentStrategy

_MOST_TYPES = 12
_LEAST_LABELLED = 0.15


def draw(strategy: CommitmentStrategy, figure: Figure) -> str:
    game, seen = strategy.game, strategy.situations
    types = np.sort(np.argsort(-game.follower_prior, kind="stable")[:_MOST_TYPES]).tolist()
    heights = [bars_height(len(busiest(strategy.shares))), 0.9 + 0.34 * len(types)]
    figure.set_figheight(sum(heights))
    mix, replies = figure.subplots(2, height_ratios=[height - 0.8 for height in heights])
    left_out = draw_bars(mix, game.form.moves, {"leader": strategy.shares})
    mix.set_title("Coverage" if isinstance(game.form, TargetTables) else "The leader's moves", loc="left")

    behaviour = best_response(strategy)
    weights = seen.chance * behaviour.channels[seen.follower, seen.channel]
    for place, type_ in enumerate(types):
        shares = (weights * (seen.follower == type_)) @ behaviour.actions
        left = 0.0
        for action in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 1e-9)].tolist():
            share = shares[action]
            replies.barh(place, share, 0.8, left, color="#cfe6f5", edgecolor="#0072B2", lw=0.6)
            if share >= _LEAST_LABELLED:
                label = f"{short(game.form.actions[type_][action], int(70 * share) - 4)} {share:.0%}"
                replies.text(left + share / 2, place, label, ha="center", va="center", fontsize=8)
            left += share
    names = ["follower"] if game.private == "leader" else [short(game.types[type_]) for type_ in types]
    replies.set_yticks(range(len(types)), names)
    replies.set(xlim=(0, 1), ylim=(len(types) - 0.5, -0.5), xticks=[])
    replies.set_title("The follower's best replies, by share of days", loc="left")
    likeliest = (
        f" Only the {len(types)} likeliest types are shown." if len(types) < len(game.follower_prior) else ""
    )
    return f"What the leader commits to, and what the follower does about it.{left_out}{likeliest}"
