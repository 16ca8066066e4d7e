"""Running one of Stable-Baselines3's learners, with progress and checkpoints."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.callbacks import BaseCallback

from vedette.policies.network import network_of
from vedette.training import checkpoints, weights
from vedette.training.algorithms import REPLY_RATE, chooses_looks, learner
from vedette.training.lessons import Lesson, Outcome

STEPS = 600_000
STEPS_WITH_LOOKS = 1_600_000
STEPS_UNBATCHED = 60_000
_CURVE_POINTS = 50
_WANDERING = 0.2


class _Watch(BaseCallback):  # type: ignore[misc]
    def __init__(self, between_updates: Callable[[], None]) -> None:
        super().__init__()
        self._on_rollout_start = between_updates

    def _on_step(self) -> bool:
        return True


@contextmanager
def _own_generators_and_one_thread() -> Iterator[None]:
    """Stable-Baselines3 seeds and uses the global generators. This puts the caller's back afterwards."""
    python, numpy, threads = random.getstate(), np.random.get_state(), torch.get_num_threads()  # noqa: NPY002
    # The networks are too small for threads to pay, and one thread repeats a seed exactly.
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        torch.set_num_threads(threads)
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002


@_own_generators_and_one_thread()
def fit(
    lesson: Lesson, checkpoint: checkpoints.Checkpoint | None, show: Callable[[int, float], object]
) -> Outcome:
    """The lesson's steps include those in the checkpoint, if there is one."""
    (setup,), game, role = lesson.setups, lesson.game, lesson.role
    usual = STEPS_WITH_LOOKS if chooses_looks(game, role) else STEPS if game.batched else STEPS_UNBATCHED
    steps = lesson.steps or round(lesson.effort * usual)
    arguments = {"defender": setup.defender, "attacker": setup.attacker, "history": setup.view.history}
    # In a game of many steps, an attacker who draws among his good walks shows her every gap in one reply.
    wanders = lesson.in_population and role == "attacker" and not game.has_rounds and lesson.algo != "dqn"
    settings = {"learning_rate": REPLY_RATE} if lesson.in_population and lesson.algo != "dqn" else {}
    settings |= {**({"ent_coef": _WANDERING} if wanders else {}), **lesson.settings}
    curve: list[tuple[int, float]] = []

    def untrained(version: int) -> Any:
        return learner(lesson.algo, game, role, lesson.seed, arguments, settings, version)

    if checkpoint is not None and checkpoint.path.exists():
        with checkpoint.resumed() as (about, arrays):
            model = untrained(version := about.get("environment", 0))
            before_leaks = about["format"] == 1 and role == "attacker" and hasattr(game, "shape_without_leak")
            weights.restore(model, arrays, before_leaks)
            model.num_timesteps = int(about["steps"])
            curve = [(int(at), float(payoff)) for at, payoff in about.get("curve", ())]
        # The run goes on with new days, not with those that it began with.
        model.set_random_seed((model.seed + model.num_timesteps) % 2**32)
    else:
        model = untrained(version := game.latest_environment)
    saved = -checkpoints.SECONDS

    def save() -> None:
        nonlocal saved
        if checkpoint is not None:
            checkpoint.save(
                weights.arrays_of(model), steps=model.num_timesteps, environment=version, curve=curve
            )
        saved = time.monotonic()

    def note_payoff() -> None:
        if (payoff := model.env.unwrapped.mean_payoff()) is not None:
            curve.append((model.num_timesteps, payoff))

    def between_updates() -> None:
        if model.num_timesteps >= (curve[-1][0] if curve else 0) + steps / _CURVE_POINTS:
            note_payoff()
        if time.monotonic() > saved + checkpoints.SECONDS:
            save()
        show(model.num_timesteps, model.num_timesteps / steps)

    try:
        if steps > model.num_timesteps:
            model.learn(steps - model.num_timesteps, _Watch(between_updates), reset_num_timesteps=False)
            note_payoff()
    finally:
        save()
    view = replace(setup.view, extras=bool(version and game.extra_layers(role)))
    network = network_of(model, role, view)
    return Outcome(
        replace(network, greedy=(network.greedy or lesson.in_population) and not wanders),
        model.num_timesteps,
        curve,
    )
