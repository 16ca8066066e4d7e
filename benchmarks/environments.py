"""Steps a second, through `gymnasium.make` and `make_vec`, with actions drawn beforehand."""

import gymnasium
import numpy as np

from benchmarks.harness import Row, timed
from vedette import kinds

BATCH = 1024
QUICK = ("Targets", "Sensors")


def single(name, steps=10_000, **arguments):
    """A walk that returns how many steps it took."""
    env = gymnasium.make(name, **arguments)
    actions = np.random.default_rng(0).integers(env.action_space.n, size=steps).tolist()

    def walk():
        env.reset(seed=0)
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return steps

    return walk


def vector(env, steps):
    actions = np.random.default_rng(0).integers(env.single_action_space.n, size=(steps, env.num_envs))
    env.reset(seed=0)

    def walk():
        for row in actions:
            env.step(row)
        return actions.size

    return walk


def _row(work, target, walks, least, repeats=30):
    """The best rate of each walk. They take turns, since a shared machine's speed drifts."""
    runs = [[timed(walk) for walk in walks] for _ in range(repeats)]
    ours, theirs = np.max([[steps / seconds for seconds, steps in run] for run in runs], axis=0)
    measured = f"{ours / theirs:.3g} times ({ours:,.0f} steps a second against {theirs:,.0f})"
    return Row(work, target, measured, least and ours / theirs >= least)


def bench_single():
    for name in QUICK:
        walks = single(f"vedette/{name}-v0"), single("CartPole-v1")
        yield _row(f"`{name}-v0`, single", "as many as CartPole-v1; aim for twice", walks, 1)


def bench_vector():
    for name in QUICK:
        ids = f"vedette/{name}-v0", "CartPole-v1"
        walks = [vector(gymnasium.make_vec(i, BATCH, "vector_entry_point"), 1000) for i in ids]
        yield _row(f"`{name}-v0`, {BATCH:,} at once", "as many as CartPole's own; aim for 3 times", walks, 1)


def bench_both_roles():
    """Every environment in each role, against its default opponent."""
    for kind in kinds.every().values():
        for role in ("attacker", "defender") if kind.env not in (None, "Pursuit") else ():
            walks = single(kind.env_id, 500, role=role), single("CartPole-v1", 2000)
            yield _row(f"`{kind.env}-v0` as {role}, single", "", walks, None, 7)
            if kind.batched:
                ours, theirs = (
                    gymnasium.make_vec(kind.env_id, BATCH, role=role),
                    gymnasium.make_vec("CartPole-v1", BATCH),
                )
                walks = vector(ours, 40), vector(theirs, 200)
                yield _row(f"`{kind.env}-v0` as {role}, {BATCH:,} at once", "", walks, None, 7)


def bench_pursuit():
    """The built-in scenario, against the equilibrium and against the best response to it."""
    for role in ("attacker", "defender"):
        walks = single("vedette/Pursuit-v0", role=role), single("CartPole-v1")
        yield _row(f"`Pursuit-v0` as {role}, single", "half of CartPole-v1", walks, 0.5)
        batches = (
            gymnasium.make_vec("vedette/Pursuit-v0", BATCH, role=role),
            gymnasium.make_vec("CartPole-v1", BATCH),
        )
        walks = [vector(batch, 300) for batch in batches]
        yield _row(f"`Pursuit-v0` as {role}, {BATCH:,} at once", "half of CartPole's own", walks, 0.5)


def bench_other_vectors():
    for kind in kinds.every().values():
        if kind.env and kind.batched and kind.env not in (*QUICK, "Pursuit"):
            native = gymnasium.make_vec(kind.env_id, BATCH)
            # One strategy for all the copies spares the baseline a thousand solves.
            synced = gymnasium.make_vec(
                kind.env_id, BATCH, "sync", defender=native.rollout.policies["defender"].strategy
            )
            steps = native.game.shape("attacker").steps
            walks = vector(native, 100 * steps), vector(synced, 4 * steps)
            yield _row(f"`{kind.env}-v0`, {BATCH:,} at once", "20 times `SyncVectorEnv`", walks, 20, 3)
