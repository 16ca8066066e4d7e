"""Deep reinforcement learning against a scenario. It needs the `rl` extra."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from vedette import files
from vedette.envs.setup import checked_role
from vedette.errors import InputError, choose
from vedette.evaluation.training.identity import Identity
from vedette.evaluation.training.rival import Rival
from vedette.evaluation.training.scores import score_attacker, score_defender, score_seasons
from vedette.games.base import Game, Role, RoundGame
from vedette.games.checks import whole
from vedette.policies.network import Network
from vedette.scenarios.agents import attacker_entry, defender_entry, deploy
from vedette.scenarios.scenario import Scenario, load
from vedette.scenarios.trained import as_trained
from vedette.solvers.search import Progress

ALGORITHMS = ("ppo", "maskable-ppo", "dqn")
STEPS = 600_000
STEPS_WITHOUT_ROUNDS = 60_000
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
    defender: str | None = None,
    attacker: str | None = None,
    steps: int | None = None,
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Callable[[str], Progress | None] = lambda task: None,
) -> Trained:
    """Train an attacker against `defender`, or a defender against `attacker`, then save and score it.

    With `resume`, it goes on from the checkpoint in `out` until `steps` in all.
    """
    choose("algorithm", algo, dict.fromkeys(ALGORITHMS), "algo")
    side = checked_role(role)
    if whole(seed, "seed") >= 2**32:
        raise InputError(f"should be below {2**32}, got {seed}", "seed")
    if steps is not None:
        whole(steps, "steps", 1)
    loaded = load(scenario)
    if not (find_spec("stable_baselines3") and find_spec("sb3_contrib")):
        raise InputError("training needs two more libraries: pip install stable-baselines3 sb3-contrib")
    folder = _checked_folder(out, resume, side)
    if side == "attacker" and attacker is not None:
        raise InputError("names the opponent of a defender, so it needs the role 'defender'", "attacker")
    entry = defender_entry(loaded, defender)
    deployed = deploy(loaded, entry, progress(f"Solving {entry.label}"))
    game = deployed.strategy.game
    arguments: dict[str, Any] = {"defender": deployed.strategy}
    if attacker is not None:
        arguments["attacker"] = attacker_entry(loaded, attacker)
    elif side == "defender" and isinstance(game, RoundGame):
        arguments["attacker"] = Rival(game)
    steps = steps or (STEPS if isinstance(game, RoundGame) else STEPS_WITHOUT_ROUNDS)

    from vedette.evaluation.training.algorithms import learner, network_of
    from vedette.evaluation.training.fitting import fit, own_generators

    started = time.perf_counter()
    setting = {"algo": algo, "role": side, "defender": entry.label, "attacker": attacker, "seed": seed}
    with own_generators():
        model = learner(algo, game, side, seed, arguments)
        folder = folder or files.new_folder(f"{loaded.name}-{side}")
        identity = Identity(setting, loaded, entry)
        fit(model, steps, folder / CHECKPOINT, identity, lambda done: progress(_news(done, steps, folder)))
    network = network_of(model, side)
    about = {"scenario": loaded.name, **setting, "steps": model.num_timesteps}
    path = folder / f"{side}.json"
    files.write(path, as_trained(network, game, side, about), overwrite=resume)

    progress("Scoring on fresh episodes")
    if not isinstance(game, RoundGame):
        figures = score_seasons(game, side, network, seed, arguments)
    elif side == "attacker":
        figures = score_attacker(loaded, deployed, network, seed)
    else:
        figures = score_defender(loaded, game, network)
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
