"""From a park environment's arguments to its seasons."""

from collections.abc import Mapping
from typing import Any

from vedette.arrays import Rng
from vedette.envs.park.minds import minds
from vedette.envs.park.world import World
from vedette.envs.setup import AttackerLike, DefenderLike, ScenarioLike, deployed_for, scenario_for
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.park import ParkGame, ParkStrategy
from vedette.games.park.theories import THEORIES
from vedette.policies.attacker import Attacker
from vedette.policies.park import POLICIES
from vedette.scenarios.agents import attacker_entry, face
from vedette.solvers.search import Solution
from vedette.solvers.solve import moved


class Seasons:
    """A deployed strategy, and the attacker behind every poacher whom no player moves.

    He is by default the first that the scenario lists or, if it lists none, one who learns.
    """

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: DefenderLike = None,
        attacker: AttackerLike = None,
        changes: Mapping[str, Any] | None = None,
    ) -> None:
        given = defender.strategy if isinstance(defender, Solution) else defender
        if isinstance(given, Strategy) and scenario is None and not isinstance(given.game, ParkGame):
            scenario = ParkGame(given.game)
        loaded = scenario_for("park", scenario, defender, changes or {}, defender, attacker)
        game = loaded.game
        if not isinstance(game, ParkGame):
            advice = 'to play it in the park, write kind = "park"'
            if game.kind not in THEORIES:
                advice = f"only a {' or '.join(THEORIES)} game can be made into a park"
            raise InputError(f"its kind is {game.kind}; {advice}", file=loaded.file)
        if isinstance(given, Strategy) and not isinstance(given, ParkStrategy):
            if given.game.kind not in game.plan_kinds:
                raise InputError(
                    f"is for {given.game.kind}, but this park plans with {game.plan_kinds[-1]}", "defender"
                )
            defender = ParkStrategy(game, moved(given, game.theory.game))
        deployed = deployed_for(loaded, defender)
        strategy = deployed.strategy
        if not isinstance(attacker, Attacker):
            first = next(iter(loaded.attackers if loaded.document.get("attackers") else POLICIES.learners))
            strategy, attacker = face(loaded, deployed, attacker_entry(loaded, attacker or first))
        assert isinstance(strategy, ParkStrategy)
        self.strategy, self.game, self.attacker = strategy, strategy.game, attacker

    def start(
        self, rng: Rng, poachers_played: int = 0, rangers_played: bool = False, log: bool = False
    ) -> World:
        """A new season, in which players move the first few poachers and perhaps the rangers."""
        moving = minds(self.attacker, self.game, rng)
        moving[:poachers_played] = [None] * poachers_played
        return World(self.strategy, moving, rng, rangers_played=rangers_played, log=log)
