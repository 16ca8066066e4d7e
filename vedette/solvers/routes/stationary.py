"""Routes with no post, solved as a game of `targets`.

Each step on its own is a game of guards and cells, whose value bounds hers. Teams that keep their cells all
day play its equilibrium at every step, and so reach that bound.
"""

import numpy as np

from vedette.games.mixture import Mixture
from vedette.games.routes import RoutesGame
from vedette.solvers.search import Search
from vedette.solvers.subsets import Comb
from vedette.solvers.targets.origami import equilibrium
from vedette.solvers.tours.strategy import ListedTours

_NOTE = (
    "With no post, teams lose nothing by keeping their cells all day, and this plan does so. "
    "The samplers card and max-entropy draw moving routes with the same coverage."
)


def stationary(game: RoutesGame, search: Search) -> None:
    """Offers nothing where a day of the equilibrium would leave every team at home, which none may do."""
    guards = min(game.patrols, len(game.cells))
    coverage, value = equilibrium(game.cell_payoffs, guards)
    search.prove(value)
    sets = Comb(coverage, guards).listed()
    if not sets.days.any(axis=1).all():
        return
    # A spare team joins another, which changes no coverage.
    cells = np.array([np.resize(np.flatnonzero(day), game.patrols) for day in sets.days])
    search.offer(ListedTours(game, Mixture(game.target_at.T[cells].astype(np.int32), sets.probabilities)))
    if search.closed:
        search.notes.append(_NOTE)
