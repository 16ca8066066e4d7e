"""Security games over time: solve, deploy, simulate.

Importing the package registers its Gymnasium environments. Everything else loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from vedette import kinds
from vedette.errors import InputError

if TYPE_CHECKING:
    from vedette.evaluation.duels import simulate
    from vedette.evaluation.evaluate import evaluate
    from vedette.evaluation.matches import run
    from vedette.evaluation.results import read_results
    from vedette.evaluation.rosters import sample
    from vedette.evaluation.training import train
    from vedette.games.base import Strategy
    from vedette.policies.attacker import Attacker
    from vedette.scenarios.scenario import Scenario, load
    from vedette.solvers.search import Solution
    from vedette.solvers.solve import solve

__version__ = "0.1.0"
__all__ = [
    "Attacker",
    "InputError",
    "Scenario",
    "Solution",
    "Strategy",
    "evaluate",
    "load",
    "read_results",
    "run",
    "sample",
    "simulate",
    "solve",
    "train",
]

_HOMES = {
    "Attacker": "policies.attacker",
    "Scenario": "scenarios.scenario",
    "Solution": "solvers.search",
    "Strategy": "games.base",
    "evaluate": "evaluation.evaluate",
    "load": "scenarios.scenario",
    "read_results": "evaluation.results",
    "run": "evaluation.matches",
    "sample": "evaluation.rosters",
    "simulate": "evaluation.duels",
    "solve": "solvers.solve",
    "train": "evaluation.training",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'vedette' has no attribute {name!r}")
        return getattr(import_module(f"vedette.{_HOMES[name]}"), name)


for _kind in kinds.every().values():
    if _kind.env_id is not None:
        gymnasium.register(
            _kind.env_id,
            entry_point=f"vedette.envs.{_kind.name}:{_kind.env}Env",
            vector_entry_point=f"vedette.envs.{_kind.name}:{_kind.env}VectorEnv" if _kind.rounds else None,
        )
