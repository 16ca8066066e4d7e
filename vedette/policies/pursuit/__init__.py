"""Agents for `pursuit`."""

from vedette.policies.catalogue import Lineup, Policies
from vedette.policies.pursuit.baselines import Chase, GuardExits
from vedette.policies.pursuit.intruders import best_response, random_intruder, shortest_path

_LINEUP = Lineup(
    defenders=[{"kind": kind} for kind in ("equilibrium", "chase", "guard-exits", "random")],
    attackers=[{"kind": kind} for kind in ("best-response", "shortest-path", "random")],
    # A random walk all but never escapes, which leaves a policy gradient nothing to follow.
    learners={"attacker": "cma"},
)

POLICIES = Policies(
    defenders={"chase": Chase, "guard-exits": GuardExits},
    attackers={
        "best-response": best_response,
        "worst-ties": best_response,
        "shortest-path": shortest_path,
        "random": random_intruder,
    },
    lineup=lambda game: _LINEUP,
)
