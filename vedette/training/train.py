"""Training one agent, then saving and scoring it."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vedette import files
from vedette.arrays import Rng
from vedette.envs.setup import Setup
from vedette.errors import InputError
from vedette.evaluation.scores import around, score_attacker, score_defender
from vedette.evaluation.workers import Pool, open_pool
from vedette.games.base import Game, Role, RoundGame
from vedette.games.checks import whole
from vedette.games.state import checked_role
from vedette.policies.catalogue import policies
from vedette.policies.learned import Learned, policy_of
from vedette.policies.places import PlaceWeights
from vedette.policies.policy import Policy
from vedette.policies.reacting import Reacting, as_defender
from vedette.policies.seat import View
from vedette.scenarios.agents import Deployed, attacker_entry, defender_entry, deploy, face
from vedette.scenarios.scenario import Scenario, load
from vedette.scenarios.trained import as_defence, as_trained
from vedette.solvers.family import family
from vedette.solvers.search import Progress
from vedette.training import checkpoints
from vedette.training.folders import checked_folder
from vedette.training.identity import Identity
from vedette.training.learning import learn
from vedette.training.lessons import Lesson, checked_settings
from vedette.training.rival import Rival

_DRAWN_GAMES = 16
"""How many games a learner meets, where a function makes them."""


class _Unsaid(str):
    """A default that can be told from the same word, given on purpose."""


_PPO = _Unsaid("ppo")


@dataclass(frozen=True)
class Trained:
    network: Learned
    path: Path
    """The saved agent, which a scenario can name as `trained`."""
    figures: Mapping[str, Any]
    """What `vedette train --json` prints. Utilities are those of the role that was trained."""


def train(
    scenario: str | PathLike[str] | Scenario | Game | Callable[[Rng], Scenario | Game],
    algo: str | None = _PPO,
    *,
    role: str = "attacker",
    defender: Any = None,
    attacker: Any = None,
    steps: int | None = None,
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    history: int = 0,
    progress: Callable[[str], Progress | None] = lambda task: None,
    settings: Mapping[str, Any] | None = None,
    seeds: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Trained:
    """Train an attacker against `defender`, or a defender against `attacker`, then save and score it.

    Args:
        scenario: Whatever `load` takes. For "cma" it may be a function from a random generator to a game
            or a scenario. The agent then learns on 16 of those, and is scored on another.
        algo: "ppo", "maskable-ppo", "dqn" or "cma". None picks the one that suits the game. Unless this is
            given, a resumed run keeps its own.
        role: The side that learns.
        defender: Whom an attacker meets, as an environment takes her. By default, the scenario's first.
        attacker: Whom a defender meets. By default he replies to her present policy, where the game allows.
        steps: How many decisions the learner makes in all.
        seed: The seed of training and of scoring.
        out: The folder for the agent and its checkpoint. By default, a new one.
        resume: Whether to go on from the checkpoint in `out`.
        history: How many past rounds the agent observes.
        progress: Is told of each task, and may return a solver's callback.
        settings: The learner's hyperparameters, such as `{"learning_rate": 0.001}`.
        seeds: How many agents to train, from `seed` upward. Of several, each has a folder of its own.
        jobs: How many processes "cma" plays its episodes on.
        scheduler: The address of a Dask cluster, in place of those processes.

    Returns:
        The trained `network`, the `path` of its file, and its `figures`. These are those of `score`, and the
        learning `curve`. Of several seeds it returns the first, with the figures of all under `seeds`.
    """
    side, view = checked_role(role), View(history)
    if (last := whole(seed, "seed") + whole(seeds, "seeds", 1) - 1) >= 2**32:
        raise InputError(f"should be below {2**32}, got {last}", "seed")
    if steps is not None:
        whole(steps, "steps", 1)
    if side == "attacker" and attacker is not None:
        raise InputError("names the opponent of a defender, so it needs the role 'defender'", "attacker")
    rng = np.random.default_rng(seed)
    scenarios = (
        [load(scenario(rng)) for _ in range(_DRAWN_GAMES + 1)] if callable(scenario) else [load(scenario)]
    )
    places = {each: f"seed-{each}" if seeds > 1 else "" for each in range(seed, last + 1)}
    folder = checked_folder(out, resume, Path(places[seed], checkpoints.NAME))
    if resume and folder is not None and (algo is None or algo is _PPO):
        with checkpoints.opened(folder / places[seed] / checkpoints.NAME) as (about, _):
            algo = about["algo"]
    if algo is None:
        algo = (
            "ppo"
            if history
            else policies(scenarios[0].game).lineup(scenarios[0].game).learners.get(side, "ppo")
        )
    chosen = checked_settings(algo, settings)
    if algo == "cma" and history:
        raise InputError(
            "is for ppo, maskable-ppo and dqn; the policy that cma trains has no memory", "history"
        )
    if algo != "cma" and len(scenarios) > 1:
        raise InputError(
            "should be 'cma' to learn on several games, since only its policy fits any map", "algo"
        )

    fields = [_Field.of(each, side, defender, attacker, view, progress) for each in scenarios]
    lesson = Lesson(str(algo), side, seed, [each.setup for each in fields[:_DRAWN_GAMES]], steps, chosen)
    if algo == "cma":
        lesson = replace(lesson, start=PlaceWeights.blank(lesson.game, side))
    with open_pool(jobs, scheduler) as pool:
        folder = folder or files.new_folder(f"{scenarios[0].name}-{side}")
        runs = [
            _train_one(replace(lesson, seed=each), fields, attacker, folder / place, resume, pool, progress)
            for each, place in places.items()
        ]
    if seeds == 1:
        return runs[0]
    return replace(runs[0], figures={**runs[0].figures, "seeds": [run.figures for run in runs]})


@dataclass(frozen=True)
class _Field:
    """A scenario, with the opponents whom a learner meets in it."""

    scenario: Scenario
    deployed: Deployed
    setup: Setup

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        role: Role,
        defender: Any,
        attacker: Any,
        view: View,
        progress: Callable[[str], Any],
    ) -> "_Field":
        entry = defender_entry(scenario, defender)
        deployed = deploy(scenario, entry, progress(f"Solving {entry.label}"))
        game, opponent = deployed.strategy.game, None
        if attacker is not None:
            opponent = face(scenario, deployed, attacker_entry(scenario, attacker))[1]
        elif role == "defender" and isinstance(game, RoundGame) and family(game).from_days:
            opponent = Rival(game)
        return cls(
            scenario, deployed, Setup(None, around(scenario, game), deployed.strategy, opponent, view=view)
        )


def _train_one(
    lesson: Lesson,
    fields: Sequence[_Field],
    attacker: Any,
    folder: Path,
    resume: bool,
    pool: Pool,
    progress: Callable[[str], Any],
) -> Trained:
    """The last of the fields is the one in which it is scored."""
    started, role, seed = time.perf_counter(), lesson.role, lesson.seed
    scenario, deployed = fields[-1].scenario, fields[-1].deployed
    opponent = attacker
    if not (attacker is None or isinstance(attacker, str)):
        opponent = attacker_entry(scenario, attacker).label
    options = {"algo": lesson.algo, "role": role, "defender": deployed.entry.label, "attacker": opponent}
    identified = {**options, "seed": seed, "history": lesson.setups[0].view.history or None}
    identified["settings"] = dict(lesson.settings) or None
    checkpoint = checkpoints.Checkpoint(
        folder / checkpoints.NAME, Identity(identified, scenario, deployed.entry)
    )

    def show(steps: int, share: float) -> None:
        progress(f"Training: {share:.0%} done after {steps:,} steps, with checkpoints in {folder}")

    agent, steps, curve = learn(lesson, pool, checkpoint, show)
    game, path = deployed.strategy.game, folder / f"{role}.json"
    about = {"scenario": scenario.name, **identified, "steps": steps}
    files.write(path, as_trained(agent, game, role, about), overwrite=resume)

    progress("Scoring on fresh episodes")
    if role == "attacker":
        figures = score_attacker(scenario, deployed, policy_of(agent, game, role), seed, pool)
    else:
        defence = as_defence(agent, game)
        if isinstance(defence, Policy):
            defence = Reacting(game, defence, as_defender(deployed.strategy)[1] if game.advises else None)
        figures = score_defender(scenario, Deployed(deployed.entry, defence), seed, attacker, pool)
    seconds = time.perf_counter() - started
    return Trained(agent, path, {**figures, **about, "seconds": seconds, "saved": str(path), "curve": curve})
