"""Security games over time: solve, deploy, simulate.

Importing the package registers its Gymnasium environments, and loads plug-ins. All else loads on use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vedette import kinds

if TYPE_CHECKING:
    from vedette.envs.conformance import check_kind as check_kind
    from vedette.errors import InputError as InputError
    from vedette.evaluation.duels import simulate as simulate
    from vedette.evaluation.matches import run as run
    from vedette.evaluation.results import read_results as read_results
    from vedette.evaluation.scores import score as score
    from vedette.games.game import Game as Game
    from vedette.games.game import Strategy as Strategy
    from vedette.games.game import Utilities as Utilities
    from vedette.games.state import Shape as Shape
    from vedette.games.state import State as State
    from vedette.games.state import Step as Step
    from vedette.kinds import register as register
    from vedette.policies.attacker import Attacker as Attacker
    from vedette.policies.policy import Mix as Mix
    from vedette.policies.policy import Policy as Policy
    from vedette.policies.seat import View as View
    from vedette.reports.evaluate import evaluate as evaluate
    from vedette.reports.rosters import sample as sample
    from vedette.scenarios.saving import save_agent as save_agent
    from vedette.scenarios.scenario import Scenario as Scenario
    from vedette.scenarios.scenario import load as load
    from vedette.solvers.search import Solution as Solution
    from vedette.solvers.solve import solve as solve
    from vedette.training.population import train_population as train_population
    from vedette.training.train import train as train

__version__ = "0.2.0"

_PUBLIC = {
    "Attacker": "policies.attacker",
    "Game": "games.game",
    "InputError": "errors",
    "Mix": "policies.policy",
    "Policy": "policies.policy",
    "Scenario": "scenarios.scenario",
    "Shape": "games.state",
    "Solution": "solvers.search",
    "State": "games.state",
    "Step": "games.state",
    "Strategy": "games.game",
    "Utilities": "games.game",
    "View": "policies.seat",
    "check_kind": "envs.conformance",
    "evaluate": "reports.evaluate",
    "load": "scenarios.scenario",
    "read_results": "evaluation.results",
    "register": "kinds",
    "run": "evaluation.matches",
    "sample": "reports.rosters",
    "save_agent": "scenarios.saving",
    "score": "evaluation.scores",
    "simulate": "evaluation.duels",
    "solve": "solvers.solve",
    "train": "training.train",
    "train_population": "training.population",
}
"""The one list of public names, with the module in which each lives."""

if not TYPE_CHECKING:
    __all__ = list(_PUBLIC)

    def __getattr__(name: str) -> Any:
        if name not in _PUBLIC:
            raise AttributeError(f"module 'vedette' has no attribute {name!r}")
        return getattr(import_module(f"vedette.{_PUBLIC[name]}"), name)

    def __dir__() -> list[str]:
        return __all__


kinds.load_plugins()
