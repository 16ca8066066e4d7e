"""Steps a second, through `gymnasium.make` and `make_vec`, with actions drawn beforehand."""

import gymnasium
import numpy as np

from benchmarks.harness import Row, timed
from vedette import kinds

BATCH = 1024
QUICK = ("Targets", "Sensors")


def single_rate(name, steps=30_000):
    env = gymnasium.make(name)
    actions = np.random.default_rng(0).integers(env.action_space.n, size=steps).tolist()

    def walk():
        env.reset(seed=0)
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()

    return steps / timed(walk, 5)[0]


def vector_rate(env, steps, repeats=5):
    actions = np.random.default_rng(0).integers(env.single_action_space.n, size=(steps, env.num_envs))
    env.reset(seed=0)

    def walk():
        for row in actions:
            env.step(row)

    return actions.size / timed(walk, repeats)[0]


def _row(work, target, ours, theirs, least):
    measured = f"{ours / theirs:.1f} times ({ours:,.0f} steps a second against {theirs:,.0f})"
    return Row(work, target, measured, ours / theirs >= least)


def bench_single():
    for name in QUICK:
        rates = single_rate(f"vedette/{name}-v0"), single_rate("CartPole-v1")
        yield _row(f"`{name}-v0`, single", "as many as CartPole-v1; aim for twice", *rates, 1)


def bench_vector():
    for name in QUICK:
        ids = f"vedette/{name}-v0", "CartPole-v1"
        rates = (vector_rate(gymnasium.make_vec(i, BATCH, "vector_entry_point"), 2000) for i in ids)
        yield _row(
            f"`{name}-v0`, {BATCH:,} at once", "as many as CartPole's own; aim for three times", *rates, 1
        )


def bench_other_vectors():
    for kind in kinds.every().values():
        if kind.env and kind.rounds and kind.env not in QUICK:
            native = gymnasium.make_vec(kind.env_id, BATCH)
            # One strategy for all the copies spares the baseline a thousand solves.
            synced = gymnasium.make_vec(kind.env_id, BATCH, "sync", defender=native.campaign.strategy)
            steps = native.campaign.shape.steps
            rates = vector_rate(native, 100 * steps, 3), vector_rate(synced, 4 * steps, 3)
            yield _row(f"`{kind.env}-v0`, {BATCH:,} at once", "20 times `SyncVectorEnv`", *rates, 20)
