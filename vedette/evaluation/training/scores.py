"""How a trained agent compares with random play and with the best there is, on fresh episodes."""

from typing import Any

import gymnasium
import numpy as np

from vedette import kinds
from vedette.arrays import draw_rows
from vedette.evaluation.episodes import play, split
from vedette.evaluation.intervals import interval
from vedette.games.base import Game, Role, RoundGame, Strategy
from vedette.games.scale import TOLERANCE, span
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import policies
from vedette.policies.network import Network, NetworkAttacker
from vedette.scenarios.agents import Deployed, face
from vedette.scenarios.entries import AttackerEntry, DefenderEntry
from vedette.scenarios.scenario import Scenario
from vedette.scenarios.trained import as_strategy
from vedette.solvers.family import family
from vedette.solvers.solve import solve

_SCORING_WORK = 10**8
_MOST_ROUNDS = 2_000_000
_SEASONS = 60


def _fresh(seed: int) -> np.random.SeedSequence:
    """Chance that training, which is seeded with `seed` itself, has not seen."""
    return np.random.SeedSequence([seed, 1])


def _earnings(strategy: Strategy, attacker: Attacker, game: RoundGame, seed: int) -> tuple[float, ...]:
    """His mean payoff in a round, with its 95% interval."""
    if attacker.exact is not None:
        return (attacker.exact.attacker,) * 3
    shape = game.shape("attacker")
    work = shape.steps * (shape.features + shape.actions) + strategy.draw(1, np.random.default_rng(0)).size
    rounds = int(np.clip(_SCORING_WORK // work, 5000, _MOST_ROUNDS))
    episodes = play(strategy, attacker, split(rounds, max(50, rounds // 100)), _fresh(seed))
    return interval(episodes.attacker, episodes.lengths, game.attacker_extent)


def score_attacker(scenario: Scenario, deployed: Deployed, network: Network, seed: int) -> dict[str, Any]:
    """The score is (learned - random) / (best response - random). It is None if those two are level."""
    game = deployed.strategy.game
    assert isinstance(game, RoundGame)
    learned, low, high = _earnings(deployed.strategy, NetworkAttacker(network), game, seed)
    rivals = [face(scenario, deployed, AttackerEntry(kind=kind)) for kind in ("random", "best-response")]
    random, best = (_earnings(*rival, game, seed)[0] for rival in rivals)
    level = best - random <= TOLERANCE * span(*game.attacker_extent)
    return {
        "learned": learned,
        "ci_low": low,
        "ci_high": high,
        "random": random,
        "best_response": best,
        "best_response_is_exact": rivals[1][1].exact is not None,
        "score": None if level else (learned - random) / (best - random),
    }


def score_defender(scenario: Scenario, game: RoundGame, network: Network) -> dict[str, Any]:
    """Her utility against a best response. Exploitability is how far that falls below the equilibrium's."""
    shape, value = game.shape("defender"), family(game).value
    nothing = np.zeros((shape.features, shape.actions), np.float32), np.zeros(shape.actions, np.float32)
    strategy, best = as_strategy(network, game), solve(game)
    learned = value(strategy)
    reply = None
    if "best-response" in policies(game).attackers:
        reply = face(scenario, Deployed(DefenderEntry(), strategy), AttackerEntry())[1].exact
    return {
        "learned": learned,
        "random": value(as_strategy(Network([nothing], "tanh", masked=True, greedy=False), game)),
        "equilibrium": best.value,
        "bound": best.bound,
        "exploitability": best.value - learned,
        "best_response": None if reply is None else reply.attacker,
    }


def score_seasons(
    game: Game, role: Role, network: Network, seed: int, arguments: dict[str, Any]
) -> dict[str, Any]:
    """For a game without rounds or a known best response: the return of an episode."""
    env = gymnasium.make(str(kinds.every()[game.kind].env_id), role=role, **arguments)
    rng = np.random.default_rng(_fresh(seed))
    returns = np.zeros((2, _SEASONS))
    for season, start in enumerate(rng.integers(2**63, size=_SEASONS).tolist()):
        for trained in (0, 1):
            (observation, info), over = env.reset(seed=start), False
            while not over:
                mask = info["action_mask"][None].astype(bool)
                action = network.act(observation[None], mask, rng) if trained else draw_rows(mask, rng)
                observation, reward, terminated, truncated, info = env.step(action.item())
                returns[trained, season] += float(reward)
                over = terminated or truncated
    each = np.ones(_SEASONS, np.int64)
    learned, low, high = interval(returns[1], each)
    random, random_low, random_high = interval(returns[0], each)
    return {
        "learned": learned,
        "ci_low": low,
        "ci_high": high,
        "random": random,
        "random_ci_low": random_low,
        "random_ci_high": random_high,
        "best_response": None,
        "score": None,
    }
