"""Who is told to act, and when."""

import numpy as np
from matplotlib.figure import Figure

from vedette.reports.pictures.signals import draw_table
from vedette.solvers.audience.scheme import Scheme


def draw(scheme: Scheme, figure: Figure) -> str:
    game, (states, _, told) = scheme.game, scheme.outcomes
    joint, weights = (
        np.zeros((len(game.states), told.shape[1])),
        np.zeros(len(game.states)),
    )
    np.add.at(weights, states, scheme.chances)
    np.add.at(joint, states, scheme.chances[:, None] * told)
    chances = joint / np.where(weights > 0, weights, np.nan)[:, None]
    rows = ["any state"] if game.gains is None else game.states
    rest = draw_table(
        figure, np.nan_to_num(chances), rows, weights, game.receivers, "chance of being told to act"
    )
    if not scheme.exact:
        rest += " It is estimated from samples."
    return f"How often each receiver (columns) is told in {game.channel} to act, in each state (rows).{rest}"
