"""Training one agent, then saving and scoring it."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from vedette import files
from vedette.errors import InputError, choose
from vedette.evaluation.scores import score_attacker, score_defender
from vedette.games.base import Game, Role, RoundGame
from vedette.games.checks import whole
from vedette.games.state import checked_role
from vedette.policies.network import Network, NetworkPolicy, network_of
from vedette.policies.policy import Policy
from vedette.policies.reacting import Reacting, as_defender
from vedette.policies.seat import View
from vedette.scenarios.agents import Deployed, attacker_entry, defender_entry, deploy, face
from vedette.scenarios.scenario import Scenario, load
from vedette.scenarios.trained import as_defence, as_trained
from vedette.solvers.family import family
from vedette.solvers.search import Progress
from vedette.training.identity import Identity
from vedette.training.rival import Rival

ALGORITHMS = ("ppo", "maskable-ppo", "dqn")
STEPS = 600_000
STEPS_UNBATCHED = 60_000
CHECKPOINT = "checkpoint.npz"


@dataclass(frozen=True)
class Trained:
    network: Network
    path: Path
    """The saved agent, which a scenario can name as `trained`."""
    figures: Mapping[str, Any]
    """What `vedette train --json` prints. Utilities are those of the role that was trained."""


def train(
    scenario: str | PathLike[str] | Scenario | Game,
    algo: str = "ppo",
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
) -> Trained:
    """Train an attacker against `defender`, or a defender against `attacker`, then save and score it.

    Args:
        scenario: Whatever `load` takes.
        algo: "ppo", "maskable-ppo" or "dqn".
        role: The side that learns.
        defender: Whom an attacker meets, as an environment takes her. By default, the scenario's first.
        attacker: Whom a defender meets. By default he replies to her present policy, where the game allows.
        steps: How many steps of the environment in all.
        seed: The seed of training and of scoring.
        out: The folder for the agent and its checkpoint. By default, a new one.
        resume: Whether to go on from the checkpoint in `out`.
        history: How many past rounds the agent observes.
        progress: Is told of each task, and may return a solver's callback.

    Returns:
        The trained `network`, the `path` of its file, and its `figures`, which are those of `score`.
    """
    choose("algorithm", algo, dict.fromkeys(ALGORITHMS), "algo")
    side = checked_role(role)
    if whole(seed, "seed") >= 2**32:
        raise InputError(f"should be below {2**32}, got {seed}", "seed")
    if steps is not None:
        whole(steps, "steps", 1)
    loaded, view = load(scenario), View(history)
    if not (find_spec("stable_baselines3") and find_spec("sb3_contrib")):
        raise InputError("training needs two more libraries: pip install stable-baselines3 sb3-contrib")
    folder = _checked_folder(out, resume, side)
    if side == "attacker" and attacker is not None:
        raise InputError("names the opponent of a defender, so it needs the role 'defender'", "attacker")
    entry = defender_entry(loaded, defender)
    deployed = deploy(loaded, entry, progress(f"Solving {entry.label}"))
    game = deployed.strategy.game
    arguments: dict[str, Any] = {"defender": deployed.strategy, "history": history}
    if attacker is not None:
        arguments["attacker"] = face(loaded, deployed, attacker_entry(loaded, attacker))[1]
    elif side == "defender" and isinstance(game, RoundGame) and family(game).from_days:
        arguments["attacker"] = Rival(game)
    steps = steps or (STEPS if game.batched else STEPS_UNBATCHED)

    from vedette.training.algorithms import learner
    from vedette.training.fitting import fit, own_generators

    started = time.perf_counter()
    opponent = (
        attacker if attacker is None or isinstance(attacker, str) else attacker_entry(loaded, attacker).label
    )
    setting = {"algo": algo, "role": side, "defender": entry.label, "attacker": opponent, "seed": seed}
    setting["history"] = history or None
    with own_generators():
        model = learner(algo, game, side, seed, arguments)
        folder = folder or files.new_folder(f"{loaded.name}-{side}")
        identity = Identity(setting, loaded, entry)
        fit(model, steps, folder / CHECKPOINT, identity, lambda done: progress(_news(done, steps, folder)))
    network = network_of(model, side, view)
    about = {"scenario": loaded.name, **setting, "steps": model.num_timesteps}
    path = folder / f"{side}.json"
    files.write(path, as_trained(network, game, side, about), overwrite=resume)

    progress("Scoring on fresh episodes")
    if side == "attacker":
        figures = score_attacker(loaded, deployed, NetworkPolicy(network), seed)
    else:
        defence = as_defence(network, game)
        if isinstance(defence, Policy):
            defence = Reacting(game, defence, as_defender(deployed.strategy)[1] if game.advises else None)
        figures = score_defender(loaded, Deployed(entry, defence), seed, attacker)
    seconds = time.perf_counter() - started
    return Trained(network, path, {**figures, **about, "seconds": seconds, "saved": str(path)})


def _news(done: int, steps: int, folder: Path) -> str:
    return f"Training: {done:,} of {steps:,} steps, with checkpoints in {folder}"


def _checked_folder(out: str | PathLike[str] | None, resume: bool, role: Role) -> Path | None:
    if out is None:
        if resume:
            raise InputError("needs the folder to resume from; give it with --out", "resume")
        return None
    folder = Path(out)
    if folder.is_file():
        raise InputError("is a file; give the name of a folder", file=folder)
    if resume and not (folder / CHECKPOINT).is_file():
        raise InputError(f"has no {CHECKPOINT} to resume from", file=folder)
    if not resume and any((folder / name).exists() for name in (CHECKPOINT, f"{role}.json")):
        raise InputError("holds an earlier training; pass --resume to go on, or choose another", file=folder)
    return folder
