"""The two forms that a trained agent takes."""

from typing import TypeAlias

from vedette.games.base import Game, Role
from vedette.policies.network import Network, saved_attacker
from vedette.policies.places import PlacePolicy, PlaceWeights
from vedette.policies.policy import Policy

Learned: TypeAlias = Network | PlaceWeights


def policy_of(agent: Learned, game: Game, role: Role) -> Policy:
    return PlacePolicy(agent, game, role) if isinstance(agent, PlaceWeights) else saved_attacker(agent)
