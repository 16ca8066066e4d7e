"""Double oracle with learned replies (PSRO): each round, both sides train a reply to the other's mix."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vedette import files, kinds
from vedette.errors import InputError
from vedette.evaluation.scores import around
from vedette.evaluation.workers import open_pool
from vedette.games.checks import whole
from vedette.policies.catalogue import policies
from vedette.scenarios.agents import defender_entry
from vedette.scenarios.scenario import load
from vedette.scenarios.trained import as_saved_entry
from vedette.solvers.family import family
from vedette.solvers.search import Progress
from vedette.solvers.solve import solve
from vedette.training import rounds
from vedette.training.folders import checked_folder
from vedette.training.identity import Identity
from vedette.training.league import League
from vedette.training.lessons import checked_settings
from vedette.training.members import Cast, founders, mixed, plan_member


@dataclass(frozen=True)
class Population:
    defender: Path
    attacker: Path
    """The two saved mixes, which a scenario can name as `trained`."""
    figures: Mapping[str, Any]
    """What `vedette train --population N --json` prints."""


def train_population(
    scenario: Any,
    size: int,
    algo: str | None = None,
    *,
    from_scratch: bool = False,
    exact_replies: bool = False,
    steps: int | None = None,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], Progress | None] = lambda task: None,
) -> Population:
    """Grow a population of defenders and of attackers, and save the best mix of each.

    Args:
        scenario: Whatever `load` takes. Only its game counts.
        size: How many rounds to run. Each adds one reply to each side.
        algo: The learner, as for `train`. By default, the one that suits the game.
        from_scratch: Whether to start from random play alone, without the solver's plan and the baselines.
        exact_replies: Whether to add his exact best reply in place of a learned one, where there is one.
        steps: How many decisions each reply is trained on.
        settings: The learner's hyperparameters.
        seed: The seed of training and of the matches.
        out: The folder for the mixes and the population. By default, a new one.
        resume: Whether to go on from the last finished round in `out`. `size` may then be larger.
        jobs: How many processes train and play.
        scheduler: The address of a Dask cluster, in place of those processes.
        progress: Is told of each task, and may return a solver's callback.

    Returns:
        The paths of the two mixes, as `defender` and `attacker`, and the `figures`. These hold her `value`,
        her `exploitability` and whether it is exact, the same for all `rounds`, and the table of `matches`.
    """
    started, loaded = time.perf_counter(), load(scenario)
    game = loaded.game
    whole(size, "population", 1)
    whole(seed, "seed")
    if steps is not None:
        whole(steps, "steps", 1)
    if kinds.of(game).env is None:
        raise InputError(
            f"a {game.kind} plan changes the game, so its defenders cannot be mixed", file=loaded.file
        )
    algo = algo or policies(game).lineup(game).learners.get("population", "ppo")
    chosen, folder = checked_settings(algo, settings), checked_folder(out, resume, rounds.NAME)
    options = {"algo": algo, "from_scratch": from_scratch, "exact_replies": exact_replies, "steps": steps}
    options |= {"settings": chosen or None, "seed": seed}
    identity = Identity(options, loaded, defender_entry(loaded, {}))
    past = rounds.Rounds.load(folder / rounds.NAME, identity) if folder is not None and resume else None
    if past is not None and len(past.finished) > size:
        raise InputError(
            f"should be at least the {len(past.finished)} rounds that are finished", "population"
        )

    solution = solve(game, progress=progress("Solving the game")) if family(game).methods else None
    plan = None if solution is None else solution.strategy
    past = past or rounds.Rounds(founders(game, plan, from_scratch))
    with open_pool(jobs, scheduler) as pool:
        folder = folder or files.new_folder(f"{loaded.name}-population")
        cast = Cast(around(loaded, game), plan)
        league = League(cast, past, solution, pool, algo, seed, steps, chosen, exact_replies)
        past.save(folder / rounds.NAME, identity)
        while (number := len(past.finished) + 1) <= size:
            league.play_round(lambda task, at=number: progress(f"Round {at} of {size}: {task}"))  # type: ignore[misc]
            past.save(folder / rounds.NAME, identity)
        mixes, keys, figures = league.judge(None if plan is None else plan_member(plan), progress)

    paths = {role: folder / f"{role}.json" for role in past.members}
    files.write(paths["defender"], as_saved_entry(keys, game, "defender"), overwrite=True)
    his = mixed(past.members["attacker"], mixes.attacker)
    files.write(paths["attacker"], as_saved_entry(his, game, "attacker"), overwrite=True)
    for role, members in past.members.items():
        shares = zip(members, getattr(mixes, role).tolist(), strict=True)
        figures[f"{role}s"] = [{"name": member.name, "probability": share} for member, share in shares]
    figures["matches"] = dict(zip(("defender", "attacker"), np.asarray(past.tables()).tolist(), strict=False))
    about = {"scenario": loaded.name, "population": size, **options, "seconds": time.perf_counter() - started}
    saved = {role: str(path) for role, path in paths.items()}
    return Population(paths["defender"], paths["attacker"], {**about, **figures, "saved": saved})
