"""Nothing that a player is shown may depend on what the rules hide from him or her."""

import gymnasium
import numpy as np

import vedette
from vedette.games.park import ParkGame
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.policies.attacker import Attacker

SIGHTS = ("sees an alert", "sees a quiet UAV", "spots a ranger")


def test_a_poacher_who_lived_through_the_same_sees_the_same():
    """His knowledge is rebuilt from his own lines in the log, and must fix all that he is shown."""
    frictions = vedette.load("starters/park").game.frictions.in_force() | {"depletion_per_kill": False}
    keys = {"scenario": "starters/park", "frictions": frictions, "season_days": 8, "defender": "uniform"}
    env = gymnasium.make("vedette/Park-v0", log=True, **keys).unwrapped
    shown, rosters, rng = {}, {}, np.random.default_rng(0)
    for seed in range(200):
        seen, info = env.reset(seed=seed)
        target, start, over = None, 0, False
        while not over:
            his = [event for event in env.events if event.who == "poacher 1"]
            # He updates what he shuns on setting out, and no season here outlasts his memory.
            caught = frozenset(event.where for event in his if event.what == "is caught")
            sights = [event.what.replace("thinks he ", "") for event in his[start:]]
            known = (
                env.world.day,
                target,
                tuple(sight for sight in sights if sight in SIGHTS and target),
                caught,
            )
            view = (seen.tobytes(), *((key, np.array(value).tobytes()) for key, value in info.items()))
            assert shown.setdefault(known, view) == view
            rosters.setdefault(known, set()).add(env.world.orders[env.world.row].tobytes())
            action = int(rng.choice(np.flatnonzero(info["action_mask"])))
            target, start = None if target else env.game.names[action], len(his)
            seen, _, _, over, info = env.step(action)
    assert sum(len(days) > 3 for days in rosters.values()) > 20


def test_a_poacher_learns_of_others_kills_only_where_he_goes():
    frictions = {"depletion_per_kill": 0.5}
    env = gymnasium.make("vedette/Park-v0", scenario="starters/park", frictions=frictions, attacker="random")
    env.reset(seed=0)
    for action in [0, 5] * 40:
        seen = env.step(action)[0]
    assert len(env.unwrapped.world.depleted) > 2
    assert np.flatnonzero(seen[14:19]).tolist() == [0]


class GoesTo(Attacker):
    def __init__(self, cell):
        self.cell = cell

    def act(self, observation, mask, step):
        return np.array([4 if step else self.cell])


def test_a_ranger_cannot_tell_where_unseen_poachers_go_and_is_paid_once_a_day():
    theory = SensorsGame(Payoffs([1] * 4, [-9, -8, -2, -3]), [(0, 1), (2, 3)], 1, 1)
    frictions = {"snare_hours": 5, "footprint_minutes": 500, "attack_minutes": 60, "shift_hours": 9}
    game = ParkGame(theory, frictions | {"depletion_per_kill": 0.1}, season_days=6, entries=["t0", "t2"])

    def story(cell):
        env = gymnasium.make(
            "vedette/Park-v0", scenario=game, role="defender", defender="most-valuable", attacker=GoesTo(cell)
        )
        env.reset(seed=0)
        views, paid, over = [], [], False
        while not over and env.unwrapped.world.day < 5:
            day = env.unwrapped.world.day
            seen, reward, _, over, info = env.step(0)
            views.append((seen.tobytes(), info["action_mask"].tobytes(), list(info)))
            paid += [env.unwrapped.world.day > day] * (reward != 0)
        assert paid
        assert all(paid)
        return views

    # She keeps to t0 and her UAV to t1, so only a poacher at one of those is noticed.
    assert story(2) == story(3) != story(1)
