"""What is recommended, and when."""

import numpy as np
from matplotlib.figure import Figure

from vedette.reports.pictures.signals import draw_table
from vedette.solvers.persuasion.explicit import TableScheme
from vedette.solvers.persuasion.scheme import Scheme
from vedette.solvers.persuasion.symmetric import SymmetricScheme


def draw(scheme: Scheme, figure: Figure) -> str:
    actions, label = scheme.game.actions, "chance of being recommended"
    if isinstance(scheme, TableScheme):
        rest = draw_table(
            figure, scheme.table, scheme.states.names, scheme.states.probabilities, actions, label
        )
        return f"How often each action (columns) is recommended in each state (rows).{rest}"
    if isinstance(scheme, SymmetricScheme):
        chances = np.column_stack([scheme.types.probabilities, scheme.recommended])
        columns = ["any action", "recommended"]
        rest = draw_table(
            figure, chances, scheme.types.names, chances.max(axis=1), columns, "chance of the type"
        )
        return f"How often an action is of each type (rows), and how often the recommended one is.{rest}"
    draw_table(figure, scheme.stakes.chance[None], ["any state"], np.ones(1), actions, label)
    return "How often each action is recommended, as estimated from samples."
