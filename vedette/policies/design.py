"""Agents for `design`. A design is played as a `targets` game, so its attackers are that game's."""

from vedette.policies import targets
from vedette.policies.catalogue import Lineup, Policies
from vedette.policies.learners import LEARNERS
from vedette.solvers.design.strategy import unchanged

_LINEUP = Lineup(
    defenders=[{"name": "designed", "kind": "equilibrium"}, {"kind": "unchanged"}],
    attackers=[{"kind": kind} for kind in ("best-response", "worst-ties", "random", "frequencies")],
)

POLICIES = Policies(
    defenders={"unchanged": unchanged},
    attackers=targets.POLICIES.attackers,
    learners={**targets.POLICIES.learners, **LEARNERS},
    lineup=lambda game: _LINEUP,
)
