"""Agents for `pursuit`."""

from vedette.policies.catalogue import Lineup, Policies
from vedette.policies.pursuit.baselines import Chase, GuardExits
from vedette.policies.pursuit.intruders import shortest_path

_LINEUP = Lineup(
    defenders=[{"kind": kind} for kind in ("equilibrium", "chase", "guard-exits", "random")],
    attackers=[{"kind": kind} for kind in ("shortest-path", "random")],
)

POLICIES = Policies(
    defenders={"chase": Chase, "guard-exits": GuardExits},
    attackers={"shortest-path": shortest_path},
    lineup=lambda game: _LINEUP,
)
