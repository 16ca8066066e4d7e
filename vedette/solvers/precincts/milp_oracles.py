"""DORA: double oracle with MILP best responses (Yin et al., 2016, Algorithm 2)."""

from vedette.games.precincts import PrecinctsGame
from vedette.solvers.precincts.common import leak_free_threats
from vedette.solvers.precincts.set_double_oracle import SetDoubleOracle
from vedette.solvers.search import Search


def milp_oracles(game: PrecinctsGame, search: Search) -> None:
    """DORA: every reply comes from a MILP."""
    if threats := leak_free_threats(game, search):
        solver = SetDoubleOracle(threats, search)
        solver.run([solver.milp_attacks], [solver.milp_defences])
