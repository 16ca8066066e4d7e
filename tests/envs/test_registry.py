"""What every registered environment must do, in both roles."""

from importlib import import_module
from importlib.util import find_spec

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv

import vedette
from vedette import kinds
from vedette.envs.conformance import walk
from vedette.envs.shortcut import Shortcut

REGISTERED = [kind for kind in kinds.every().values() if kind.env_id]
IN_ROUNDS = [
    kind for kind in REGISTERED if kind.batched and vedette.load(f"starters/{kind.name}").game.has_rounds
]


def secrets(kind):
    """Each game of rounds says, apart from its rules, what its attacker may know."""
    return import_module(f"tests.envs.secrets.{kind.name}")


def variants(kind):
    written = find_spec(f"tests.envs.secrets.{kind.name}")
    return getattr(secrets(kind), "VARIANTS", []) if written else []


def settings(among, roles=("attacker", "defender")):
    return [
        pytest.param(kind, {**variant, "role": role}, id=f"{kind.name}-{number}-{role}")
        for kind in among
        for number, variant in enumerate([{}, *variants(kind)])
        for role in roles
    ]


def test_the_promised_ids_work_from_a_module_prefix():
    names = "Targets Sensors Warnings Routes Flights Precincts Misinformation Persuasion Park".split()  # noqa: SIM905
    names += ["Audience", "Commitment", "Pursuit", "Campaign", "Polling"]
    assert {kind.env for kind in REGISTERED} == set(names)
    assert gymnasium.make("vedette:vedette/Sensors-v0").unwrapped.game.kind == "sensors"
    assert gymnasium.make("vedette/Persuasion-v0", role="sender").unwrapped.role == "defender"
    assert gymnasium.make("vedette/Park-v0", role="poacher").unwrapped.role == "attacker"


@pytest.mark.parametrize(("kind", "arguments"), settings(REGISTERED))
def test_each_kind_conforms(kind, arguments):
    vedette.check_kind(kind.name, **arguments)


@pytest.mark.parametrize(("kind", "arguments"), settings(REGISTERED))
def test_the_masks_in_info_and_from_the_method_agree(kind, arguments):
    env = gymnasium.make(kind.env_id, **arguments)
    env.reset(seed=5)
    mask = walk(env, 7)[-1][-1]["action_mask"]
    assert mask.dtype == np.int8
    assert np.array_equal(env.unwrapped.action_masks(), mask)


@pytest.mark.parametrize("kind", REGISTERED, ids=lambda kind: kind.name)
def test_renderings_change_as_play_goes_on(kind):
    for mode in ("ansi", "rgb_array"):
        env = gymnasium.make(kind.env_id, render_mode=mode)
        env.reset(seed=0)
        before = env.render()
        walk(env, 43)
        after = env.render()
        assert isinstance(after, str) if mode == "ansi" else after.dtype == np.uint8
        assert np.shape(before) == np.shape(after)
        assert not np.array_equal(before, after)


@pytest.mark.parametrize("kind", REGISTERED, ids=lambda kind: kind.name)
def test_misuse_is_refused_with_its_cause(kind):
    with pytest.raises(vedette.InputError, match="did you mean 'attacker'"):
        gymnasium.make(kind.env_id, role="atacker")
    with pytest.raises(vedette.InputError, match="unknown key 'nonsense'"):
        gymnasium.make(kind.env_id, nonsense=1)
    env = gymnasium.make(kind.env_id).unwrapped
    env.reset(seed=0)
    for action in (-1, env.action_space.n, 0.5):
        with pytest.raises(ValueError, match="is not in"):
            env.step(action)


@pytest.mark.parametrize(("kind", "arguments"), settings(IN_ROUNDS))
def test_the_native_vector_version_plays_the_single_ones_rules(kind, arguments):
    single = gymnasium.make(kind.env_id, rounds=3, **arguments)
    vector = gymnasium.make_vec(kind.env_id, 1, rounds=3, **arguments)
    assert not isinstance(vector, SyncVectorEnv)
    assert vector.metadata["autoreset_mode"] == AutoresetMode.NEXT_STEP
    assert np.array_equal(single.reset(seed=3)[0], vector.reset(seed=3)[0][0])
    rng, rounds = np.random.default_rng(0), 3 * vector.game.shape(vector.role).steps
    for step in range(1, rounds + 1):
        action = rng.integers(single.action_space.n, size=1)
        (*one, info), (*many, infos) = single.step(action[0]), vector.step(action)
        assert all(np.array_equal(mine, theirs[0]) for mine, theirs in zip(one, many, strict=True))
        assert np.array_equal(info["action_mask"], infos["action_mask"][0])
        assert one[2:] == [False, step == rounds]
    _, rewards, _, truncated, _ = vector.step(action)
    assert (rewards[0], truncated[0], vector.campaign.round) == (0, False, 0)


@pytest.mark.parametrize("name", ["Targets", "Sensors", "Warnings"])
def test_remembered_answers_equal_the_rules(name):
    quick, plain = (gymnasium.make(f"vedette/{name}-v0").unwrapped for _ in range(2))
    assert isinstance(quick._shortcut, Shortcut)
    plain._shortcut = None
    for env in (quick, plain):
        env.reset(seed=2)
    assert data_equivalence(walk(quick, 1500), walk(plain, 1500), exact=True)


@pytest.mark.parametrize(("kind", "arguments"), settings(IN_ROUNDS, ["attacker"]))
def test_the_attacker_is_shown_only_what_the_rules_let_him_know(kind, arguments):
    """Whenever he may know the same things, he is shown the same things, whatever the day hides."""
    env = gymnasium.make_vec(kind.env_id, 1, rounds=1, **arguments)
    shown, hidden = {}, {}
    for seed in range(240):
        observation, info = env.reset(seed=seed)
        habit, actions = np.random.default_rng(seed % 4), []
        for _ in range(env.game.shape("attacker").steps):
            day = env.campaign.today[0]
            known = len(actions), secrets(kind).visible(env.game, day, actions, env.campaign.turn)
            assert data_equivalence(shown.setdefault(known, (observation, info)), (observation, info), True)
            hidden.setdefault(known, set()).add(day.tobytes())
            actions.append(int(habit.choice(np.flatnonzero(info["action_mask"][0]))))
            observation, reward, _, _, info = env.step(np.array(actions[-1:]))
            assert not reward[0] or len(actions) == env.game.shape("attacker").steps
    assert max(map(len, hidden.values())) > 1, "no two different days looked alike, so nothing was tested"


@pytest.mark.parametrize("kind", IN_ROUNDS, ids=lambda kind: kind.name)
def test_the_defender_is_shown_nothing_of_the_attacker(kind):
    trails = []
    for attacker in ("random", "best-response"):
        env = gymnasium.make(kind.env_id, role="defender", attacker=attacker)
        env.reset(seed=0)
        trails.append([(step[0], step[-1]) for step in walk(env, 40)])
    assert data_equivalence(*trails, exact=True)


@pytest.mark.parametrize(("kind", "arguments"), settings(IN_ROUNDS))
def test_a_masked_action_plays_the_lowest_legal_one(kind, arguments):
    wild, tame = (gymnasium.make_vec(kind.env_id, 40, **arguments) for _ in range(2))
    (_, info), _ = wild.reset(seed=0), tame.reset(seed=0)
    for actions in np.random.default_rng(0).integers(wild.single_action_space.n, size=(30, 40)):
        mask = info["action_mask"]
        outcome = wild.step(actions)
        meant = np.where(mask[range(40), actions], actions, mask.argmax(axis=1))
        twin = tame.step(meant)
        assert np.array_equal(outcome[-1].pop("action_replaced"), actions != meant)
        assert not twin[-1].pop("action_replaced").any()
        assert data_equivalence(outcome, twin, exact=True)
        info = outcome[-1]
