"""Running a learner, with progress and checkpoints."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.callbacks import BaseCallback

from vedette.training import checkpoints
from vedette.training.identity import Identity

CHECKPOINT_SECONDS = 10.0


class _Watch(BaseCallback):  # type: ignore[misc]
    def __init__(self, between_updates: Callable[[], None]) -> None:
        super().__init__()
        self._on_rollout_start = between_updates

    def _on_step(self) -> bool:
        return True


@contextmanager
def own_generators() -> Iterator[None]:
    """Stable-Baselines3 seeds and uses the global generators. This puts the caller's back afterwards."""
    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002


def fit(
    model: Any,
    steps: int,
    checkpoint: Path,
    identity: Identity,
    show: Callable[[int], object],
) -> None:
    """Train until `steps` in all, counting those in the checkpoint if there is one."""
    if checkpoint.exists():
        checkpoints.restore(model, checkpoint, identity)
        # The run goes on with new days, not with those that it began with.
        model.set_random_seed((model.seed + model.num_timesteps) % 2**32)
    saved = -CHECKPOINT_SECONDS

    def between_updates() -> None:
        nonlocal saved
        if time.monotonic() > saved + CHECKPOINT_SECONDS:
            checkpoints.save(model, checkpoint, identity)
            saved = time.monotonic()
        show(model.num_timesteps)

    threads = torch.get_num_threads()
    # The networks are too small for threads to pay, and one thread repeats a seed exactly.
    torch.set_num_threads(1)
    try:
        if steps > model.num_timesteps:
            model.learn(steps - model.num_timesteps, _Watch(between_updates), reset_num_timesteps=False)
    finally:
        torch.set_num_threads(threads)
        checkpoints.save(model, checkpoint, identity)
