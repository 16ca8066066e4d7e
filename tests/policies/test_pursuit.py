import random
from collections import defaultdict
from copy import deepcopy

import networkx as nx
import numpy as np
import pytest

import vedette
from tests.support import ROOT
from tests.support.simulation import assert_agrees
from vedette.errors import InputError
from vedette.games.pursuit import UNSEEN, PursuitGame
from vedette.policies.adapters import FunctionPolicy, as_policy
from vedette.policies.network import Network, NetworkPolicy
from vedette.policies.policy import Mix, Planned, Policy, RandomPolicy
from vedette.policies.pursuit import intruders
from vedette.policies.pursuit.baselines import Chase, GuardExits
from vedette.policies.pursuit.intruders import best_response, random_intruder, shortest_path
from vedette.policies.pursuit.walkers import Walker
from vedette.policies.reacting import Reacting
from vedette.policies.rollout import Rollout
from vedette.policies.seat import Seat, View

INTRUDERS = ("best-response", "worst-ties", "shortest-path", "random")


def case(name):
    return vedette.load(ROOT / "tests" / "cases" / f"pursuit-{name}.toml").game


def small_game(seed):
    rng = np.random.default_rng(seed)
    roads = nx.connected_watts_strogatz_graph(7, 2, 0.3, seed=seed)
    roads.add_edges_from(rng.integers(7, size=(2, 2)).tolist())
    origin, *others = rng.permutation(7).tolist()
    exits = {node: float(rng.integers(1, 4)) for node in others[:2]}
    watched = [None, [], others[1:4]][seed % 3]
    return PursuitGame(roads, rng.choice(others, 1 + seed % 2).tolist(), origin, exits, 3, watched=watched)


def scrambled(observation, mask):
    """Depends on all that it sees, and sometimes takes a masked action."""
    seen = (observation["nodes"] if isinstance(observation, dict) else observation).ravel()
    return int(np.rint(seen * 60).astype(int) @ np.arange(len(seen)) ** 2 % 101 % len(mask))


def network(game, history=0, masked=True, greedy=False):
    rng, width = np.random.default_rng(1), Seat(game, "defender", "defender").example(View(history)).size
    sizes = (width, 6), (6, game.moves.shape[1])
    layers = [(rng.normal(size=size), rng.normal(size=size[1])) for size in sizes]
    return NetworkPolicy(Network(layers, "tanh", masked, greedy, history))


class Scrambled(Policy):
    def act(self, observation, mask, step):
        return np.array(
            [(scrambled(*row) + step) % mask.shape[1] for row in zip(observation, mask, strict=True)]
        )


DEFENDERS = {
    "chase": Chase,
    "guard-exits": GuardExits,
    "random": lambda game: RandomPolicy(),
    "function": lambda game: FunctionPolicy(scrambled),
    "history": lambda game: FunctionPolicy(scrambled, View(3)),
    "graph": lambda game: FunctionPolicy(scrambled, View(1, "graph")),
    "policy": lambda game: Scrambled(),
    "network": network,
    "unmasked network with history": lambda game: network(game, 2, masked=False),
    "greedy network": lambda game: network(game, greedy=True),
    "mix": lambda game: Mix(
        [Chase(game), Mix([GuardExits(game), RandomPolicy()]), FunctionPolicy(scrambled, View(2))],
        [0.2, 0.5, 0.3],
    ),
}


def fielded(game, defender):
    return Reacting(game, defender) if isinstance(defender, Policy) else defender


def escapes(game, defender):
    """The chance of each walk's escape, by playing out every action of both sides, one chase at a time."""
    chances = defaultdict(float)
    if isinstance(defender, Mix):
        for share, part in zip(defender.probabilities, defender.policies, strict=True):
            for walk, chance in escapes(game, part).items():
                chances[walk] += share * chance
        return chances
    policy = defender if isinstance(defender, Policy) else Planned(defender)
    dealt = isinstance(policy, Planned)
    played = {"attacker": 0} if dealt else {"attacker": 0, "defender": policy.view.history}

    def hers(seat):
        if dealt:
            return {0: 1}
        stated = policy.chances(seat.observe(policy.view), seat.legal())
        odds = {int(policy.act_in_seat(seat)[0]): 1} if stated is None else dict(enumerate(stated[0]))
        merged = defaultdict(float)
        for action, chance in odds.items():
            merged[action if seat.legal()[0, action] else 0] += chance
        return {action: chance for action, chance in merged.items() if chance}

    def go(rollout, path, chance):
        state = rollout.state
        if rollout.finished:
            if game.is_exit[path[-1]] and not state.caught[0]:
                chances[path] += chance
            return
        moves = "attacker" in state.movers()
        for her, odds in hers(rollout.seats["defender"]).items():
            for his in np.flatnonzero(state.legal("attacker")[0]) if moves else [None]:
                after = deepcopy(rollout)
                after.step({"defender": np.array([her])} | ({"attacker": np.array([his])} if moves else {}))
                go(after, (*path, int(after.state.intruder[0])) if moves else path, chance * odds)

    rollout = Rollout(game, {"defender": policy}, played)
    rollout.reset(1, np.random.default_rng(0))
    rollout.begin()
    go(rollout, (game.origin,), 1.0)
    return chances


def nodes_of(game, walk):
    path = [game.origin]
    for action in walk:
        if not game.is_exit[path[-1]]:
            assert game.masks[path[-1], action]
            path.append(int(game.moves[path[-1], action]))
    return tuple(path)


def assert_matches_enumeration(game, defender):
    gains = {path: chance * game.worth[path[-1]] for path, chance in escapes(game, defender).items()}
    strategy = fielded(game, defender)
    best, shortest = best_response(strategy), shortest_path(strategy)
    most = max(gains.values(), default=0)
    assert best.exact == pytest.approx((-most, most))
    assert gains.get(nodes_of(game, best.walks[0]), 0) == pytest.approx(most)
    assert shortest.exact.attacker == pytest.approx(
        np.mean([gains.get(nodes_of(game, walk), 0) for walk in shortest.walks])
    )
    at_random = sum(gain / game.masks[list(path[:-1])].sum(axis=1).prod() for path, gain in gains.items())
    assert random_intruder(strategy).exact.attacker == pytest.approx(at_random)


@pytest.mark.parametrize("name", DEFENDERS)
@pytest.mark.parametrize("seed", range(4))
def test_exact_values_match_enumeration_in_random_games(name, seed):
    game = small_game(seed)
    if len(game.starts) > 1 and name in ("random", "network", "unmasked network with history", "mix"):
        game = PursuitGame(nx.cycle_graph(6), [2 + seed // 2, 4], 0, {1: 1, 4: 2}, 2)
    assert_matches_enumeration(game, DEFENDERS[name](game))


@pytest.mark.parametrize("name", ["chase", "guard-exits", "history"])
@pytest.mark.parametrize("scenario", ["tracked", "one-camera", "exit-values"])
def test_exact_values_match_enumeration_in_the_cases(name, scenario):
    assert_matches_enumeration(case(scenario), DEFENDERS[name](case(scenario)))


@pytest.mark.parametrize("name", DEFENDERS)
def test_simulation_agrees_with_the_exact_values(name):
    game = PursuitGame(nx.grid_2d_graph(3, 4), [(0, 3), (2, 3)], (1, 1), {(0, 0): 1, (2, 2): 3, (1, 3): 4}, 3)
    for intruder in INTRUDERS:
        assert_agrees(vedette.simulate(DEFENDERS[name](game), intruder, scenario=game, rounds=2000))


def test_chasers_head_for_the_last_sighting():
    game = PursuitGame(nx.path_graph(7), [0, 6], 3, [5], 4)
    days, after = Chase(game).pursue(
        np.array([3, 3, 1]),
        np.ones(3, int),
        np.array([[0, 6], [2, 6], [1, 4]]),
        np.array([UNSEEN, 0, UNSEEN]),
    )
    assert days.tolist() == [3, 0, 1]
    assert after.tolist() == [[1, 5], [1, 5], [1, 3]]


def test_guards_take_different_exits_that_he_can_reach():
    roads = nx.path_graph(9)
    roads.add_node(9)
    guards = GuardExits(PursuitGame(roads, [1, 2, 0, 9], 4, [1, 6, 8], 4))
    assert guards.describe()["posts"] == ["1", "6", "1", "9"]
    assert guards.explain()[:2] == ["The pursuer at 1 stays there.", "The pursuer at 2 guards 6."]


def test_a_shortest_walk_passes_no_other_exit():
    game = PursuitGame(nx.cycle_graph(6), [3], 0, [1, 2], 4)
    walks = shortest_path(Chase(game)).walks
    assert [nodes_of(game, walk) for walk in walks] == [(0, 1), (0, 5, 4, 3, 2)]


@pytest.mark.parametrize("defender", ["chase", "guard-exits", "random", scrambled])
@pytest.mark.parametrize("intruder", INTRUDERS)
def test_an_intruder_with_no_exit_in_reach_gains_nothing(defender, intruder):
    game = PursuitGame(nx.path_graph(6), [4], 0, [5], 2)
    pairing = vedette.simulate(defender, intruder, scenario=game, rounds=30)
    assert pairing.exact == pairing.mean == 0


def test_a_walker_follows_chases_that_are_at_different_steps():
    game = PursuitGame([(0, 1), (1, 2), (2, 3), (8, 9)], [9], 0, [3], 3)
    rollout = Rollout(game, {"defender": Planned(Chase(game)), "attacker": Walker(np.array([[1, 2, 2]]))})
    rollout.reset(2, np.random.default_rng(0))
    rollout.begin()
    rollout.step({})
    rollout.restart(np.array([False, True]))
    assert [step.rewards["attacker"].tolist() for step in rollout.steps()] == [[0, 0], [1, 0], [0, 1]]


class Remembering(Policy):
    def reset(self, size, rng):
        super().reset(size, rng)
        self.calls = np.zeros(size, int)

    def act(self, observation, mask, step):
        self.calls += 1
        return self.calls // 3


class Moody(Policy):
    def reset(self, size, rng):
        self.moods = (rng.random(size) < 1e-6).astype(int)

    def act(self, observation, mask, step):
        return self.moods


class Lazy(RandomPolicy):
    def act(self, observation, mask, step):
        return super().act(observation, mask, step) * (self.rng.random(len(mask)) < 0.5)


class Learning(Scrambled):
    def learn(self, rewards, days):
        pass


def unknowable():
    rng, last = np.random.default_rng(0), [0]

    def echo(observation, mask):
        answer, last[0] = last[0], scrambled(observation, mask)
        return answer

    return [
        lambda observation, mask: int(np.random.default_rng().integers(2)),
        lambda observation, mask: int(rng.random() < 1e-9),
        lambda observation, mask: int(random.random() < 1e-9),
        echo,
        Remembering(),
        Moody(),
        Lazy(),
        Learning(),
        Mix([RandomPolicy(), Remembering()]),
    ]


@pytest.mark.parametrize("agent", unknowable())
def test_hidden_chance_or_memory_is_never_called_exact(agent, monkeypatch):
    monkeypatch.setattr("vedette.policies.pursuit.sampled.MOST_WORK", 0)
    game = case("tracked")
    strategy = Reacting(game, as_policy(agent, game, "defender"))
    assert best_response(strategy).extra_figures == {"best_response_is_exact": False}
    assert [make(strategy).exact for make in (best_response, shortest_path, random_intruder)] == [None] * 3


def test_chances_that_do_not_add_up_are_refused():
    class Wrong(RandomPolicy):
        def chances(self, observation, mask):
            return mask * 0.1

    with pytest.raises(InputError, match="adding up to 1"):
        best_response(Reacting(case("tracked"), Wrong()))


@pytest.mark.parametrize("name", ["function", "network"])
def test_past_the_limit_a_good_walk_is_found_and_marked(name, monkeypatch):
    game = case("exit-values")
    defender = DEFENDERS[name](game)
    exact = vedette.simulate(defender, scenario=game, rounds=30)
    assert exact.describe()["best_response_is_exact"] is True
    monkeypatch.setattr(intruders, "MOST_WORK", 1000)
    found = vedette.simulate(defender, scenario=game, rounds=4000)
    assert found.exact is None
    assert found.describe()["best_response_is_exact"] is False
    assert found.mean == pytest.approx(exact.exact, rel=0.1)


def test_an_intruder_is_scored_against_the_best_walk():
    figures = vedette.score(case("exit-values"), lambda observation, mask: 0, defender="guard-exits")
    assert (figures["learned"], figures["best_response"], figures["best_response_is_exact"]) == (0, 5, True)
    assert figures["score"] == pytest.approx(-figures["random"] / (5 - figures["random"]))


def test_a_score_says_when_the_reply_is_only_the_best_found(monkeypatch):
    monkeypatch.setattr(intruders, "MOST_WORK", 1000)
    figures = vedette.score(case("blind"), "shortest-path", defender=network(case("blind"), history=1))
    assert figures["best_response_is_exact"] is False
    assert figures["best_response"] > figures["random"]


@pytest.mark.parametrize("name", ["function", "history", "network", "mix"])
def test_a_defender_gets_her_exact_exploitability(name):
    game = small_game(2)
    defender = DEFENDERS[name](game)
    most = max(chance * game.worth[path[-1]] for path, chance in escapes(game, defender).items())
    figures = vedette.score(game, defender, role="defender")
    assert figures["exploitability_is_exact"] is True
    assert figures["exploitability"] == pytest.approx(vedette.solve(game).value + most)


def test_exploitability_past_the_limit_is_not_exact(monkeypatch):
    monkeypatch.setattr(intruders, "MOST_WORK", 1000)
    figures = vedette.score(case("tracked"), network(case("tracked"), history=1), role="defender")
    assert figures["exploitability_is_exact"] is False
    assert figures["exploitability"] > 0


def test_the_default_line_up_agrees_with_its_exact_values():
    results = vedette.run(case("exit-values"), rounds=3000)
    assert len(results.pairings) == 12
    for pairing in results.pairings:
        assert_agrees(pairing)
    assert results.pairings[0].exact == pytest.approx(-1.93548387)


@pytest.mark.rl
@pytest.mark.parametrize("algo", ["PPO", "DQN"])
def test_the_reply_to_a_model_is_exact(algo):
    import gymnasium
    import stable_baselines3

    game = case("exit-values")
    env = gymnasium.make("vedette/Pursuit-v0", scenario=game, role="defender", attacker="random", history=1)
    model = getattr(stable_baselines3, algo)("MlpPolicy", env, seed=0, device="cpu")
    for intruder in INTRUDERS:
        assert_agrees(vedette.simulate(model, intruder, scenario=game, rounds=3000))
