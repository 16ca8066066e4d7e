"""Small chases, and their values from a second copy of the rules that lists everything."""

from collections import defaultdict
from itertools import product

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from vedette.games.pursuit import UNSEEN, PursuitGame

SIGHTS = ("tracking", "cameras", "blind")


def random_chase(seed, sight=None):
    """The arguments of a small game. In most, the pursuers can be first at each exit, but not at all."""
    rng = np.random.default_rng(seed)
    team, steps, tense = int(rng.choice([1, 1, 2])), int(rng.integers(3, 5)), rng.random() < 0.85
    while True:
        size = int(rng.integers(9, 14))
        roads = nx.Graph((node, int(rng.integers(max(0, node - 4), node))) for node in range(1, size))
        roads.add_edges_from(rng.choice(size, 2, replace=False).tolist() for _ in range(rng.integers(1, 5)))
        apart = dict(nx.shortest_path_length(roads))
        for _ in range(30):
            intruder, *others = rng.permutation(size).tolist()
            pursuers, exits = rng.choice(others, team).tolist(), others[: team + rng.integers(1, 3)]
            first = [{p for p in pursuers if apart[p][end] <= apart[intruder][end]} for end in exits]
            near = all(apart[intruder][end] <= steps for end in exits)
            if tense and not (all(first) and near and _must_guess(roads, apart, pursuers, intruder, exits)):
                continue
            worths = rng.choice([0, 1, 1, 2, 2, 3.5], len(exits)) if rng.random() < 0.6 else [1] * len(exits)
            cameras = np.flatnonzero(rng.random(size) < 0.4).tolist()
            watched = dict(zip(SIGHTS, (None, cameras, []), strict=True))[sight or SIGHTS[seed % 3]]
            return {
                "roads": roads,
                "pursuers": pursuers,
                "intruder": intruder,
                "exits": dict(zip(exits, map(float, worths), strict=True)),
                "steps": steps,
                "watched": watched,
            }


def _must_guess(roads, apart, pursuers, intruder, exits):
    """Whether every first move of hers lets him be first at some exit."""
    return not any(
        all(min(apart[node][end] for node in nodes) < apart[intruder][end] for end in exits)
        for nodes in product(*([node, *roads[node]] for node in pursuers))
    )


def random_game(seed, sight=None):
    return PursuitGame(**random_chase(seed, sight))


def escapes(chase):
    """Every walk that ends at an exit."""
    found, going = [], [(chase["intruder"],)]
    for _ in range(chase["steps"]):
        longer = [(*walk, node) for walk in going for node in (walk[-1], *chase["roads"][walk[-1]])]
        found += [walk for walk in longer if walk[-1] in chase["exits"]]
        going = [walk for walk in longer if walk[-1] not in chase["exits"]]
    return found


def enumerated_value(chase):
    """An LP over the chance of each joint move, given all that she has seen and whom she would have met."""
    walks, roads, watched = escapes(chase), chase["roads"], chase["watched"]
    flows, losses, states, column = [], [], 1, 1
    layer = {(tuple(sorted(chase["pursuers"])), tuple(range(len(walks)))): 0}
    for step in range(1, chase["steps"] + 1):
        following = {}
        for (pursuers, free), state in layer.items():
            for nodes in {tuple(sorted(to)) for to in product(*([node, *roads[node]] for node in pursuers))}:
                flows.append((state, column, 1))
                looks = defaultdict(list)
                for number in free:
                    node = walks[number][step]
                    if node in chase["exits"] and node not in nodes:
                        losses.append((number, column, chase["exits"][node]))
                    elif node not in nodes:
                        looks[node if watched is None or node in watched else None].append(number)
                for group in looks.values():
                    if (key := (nodes, tuple(group))) not in following:
                        following[key], states = states, states + 1
                    flows.append((following[key], column, -1))
                column += 1
        layer = following
    if not walks:
        return 0.0

    def matrix(entries, height):
        rows, columns, values = zip(*entries, strict=True)
        return sparse.coo_array((values, (rows, columns)), shape=(height, column))

    gains = matrix(losses + [(number, 0, -1) for number in range(len(walks))], len(walks))
    first = np.eye(1, states)[0]
    return -linprog(np.eye(1, column)[0], gains, np.zeros(len(walks)), matrix(flows, states), first).fun


def gain_of(strategy, walk):
    """What a walk of node indices earns, with every move on both sides checked."""
    game, (memory, chances) = strategy.game, strategy.support
    pursuers, free = np.tile(game.starts, (len(memory), 1)), np.array(chances)
    for step, (here, there) in enumerate(zip(walk[:-1], walk[1:], strict=True)):  # noqa: RUF007
        seen = here if step == 0 or game.watched[here] else UNSEEN
        memory, onward = strategy.pursue(memory, np.full(len(free), step), pursuers, np.full(len(free), seen))
        assert there in game.moves[here]
        assert (game.moves[pursuers] == onward[..., None]).any(axis=2).all()
        assert onward.min() >= 0
        going = (onward != there).all(axis=1)
        memory, pursuers, free = memory[going], onward[going], free[going]
        if not len(free):
            return 0.0
    return float(free.sum() * game.worth[walk[-1]])


def best_gain(strategy, chase):
    walks = ([strategy.game.names.find(node) for node in walk] for walk in escapes(chase))
    return max((gain_of(strategy, walk) for walk in walks), default=0.0)
