"""Each friction, on the exact event log of the park a - b - c - d. The post is a, and the entry d."""

import random

import networkx as nx
import numpy as np
import pytest

from tests.support import parks
from vedette.envs.park.frames import ROUTINE
from vedette.games.park import Frictions, ParkGame
from vedette.games.park.world import season as world_module
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.policies.attacker import Attacker

CELLS = "abcd"
CAPTURE, LOSS, PENALTY, REWARD = 1, -8, -2, 4


class Halves(random.Random):
    """Every draw is one half: poachers strike at noon, and a chance happens if it is above one half."""

    def random(self):
        return 0.5


@pytest.fixture(autouse=True)
def _no_chance(monkeypatch):
    monkeypatch.setattr(world_module, "Random", Halves)


class Scripted(Attacker):
    """Goes to one cell, and flees from alerts and rangers."""

    def __init__(self, cell):
        self.cell = CELLS.index(cell)

    def act(self, observation, mask, step):
        return np.array([4 + observation[0, 6:8].any() if step else self.cell])


def season(frictions, ranger="", uavs="", alert=False, target="c", days=1, defender=None, **keys):
    payoffs = Payoffs([CAPTURE] * 4, [LOSS] * 4, [PENALTY] * 4, [REWARD] * 4, CELLS)
    theory = SensorsGame(payoffs, nx.path_graph(CELLS), len(ranger), len(uavs))
    game = ParkGame(theory, frictions, season_days=days, posts=["a"], entries=["d"], steps=2, **keys)
    plan = {
        "support": [{"probability": 1.0, "patrollers": list(ranger), "sensors": list(uavs)}],
        "alerts": {cell: {"backed": 1.0, "unbacked": 1.0} for cell in uavs * alert},
    }
    attacker = Scripted(target)
    return parks.season(parks.seated(game, defender or plan, attacker, log=True))


def lines(world, who="", routine=False):
    kept = (e for e in world.log if e.who.startswith(who) and (routine or e.what not in ROUTINE))
    return [str(event).removeprefix("day 1, ").replace("  ", " ") for event in kept]


def payoffs(world):
    return world.tally.defender, world.tally.attacker


def test_without_frictions_a_call_is_answered_in_the_same_instant():
    world = season({}, ranger="b", uavs="c")
    assert lines(world, routine=True) == [
        "06:00 ranger 1 starts her shift: a",
        "06:00 UAV 1 takes off: a",
        "06:00 ranger 1 arrives: b",
        "06:00 UAV 1 is on station: c",
        "12:00 poacher 1 enters: d",
        "12:00 poacher 1 sees a quiet UAV: c",
        "12:00 poacher 1 strikes: c",
        "12:00 UAV 1 calls a ranger: c",
        "12:00 ranger 1 answers the call: c",
        "12:00 ranger 1 arrives: c",
        "12:00 poacher 1 is caught: c",
        "12:00 ranger 1 arrives: b",
        "18:00 UAV 1 leaves its station: c",
        "18:00 ranger 1 ends her shift: b",
        "18:00 UAV 1 lands: a",
    ]
    assert payoffs(world) == (CAPTURE, PENALTY)


def test_a_ranger_beyond_the_response_distance_does_not_answer():
    world = season({}, ranger="a", uavs="c")
    assert lines(world)[3:] == [
        "12:00 UAV 1 calls a ranger: c",
        "12:00 poacher 1 kills an animal: c",
        "12:00 poacher 1 leaves: d",
    ]
    assert (payoffs(world), world.tally.figures()["response_minutes"]) == ((LOSS, REWARD), None)


def test_travel_minutes_make_the_ranger_late():
    world = season({"travel_minutes": 20}, ranger="b", uavs="c")
    assert lines(world, ("ranger", "poacher"), routine=True) == [
        "06:00 ranger 1 starts her shift: a",
        "06:20 ranger 1 arrives: b",
        "11:40 poacher 1 enters: d",
        "12:00 poacher 1 sees a quiet UAV: c",
        "12:00 poacher 1 strikes: c",
        "12:00 ranger 1 answers the call: c",
        "12:00 poacher 1 kills an animal: c",
        "12:20 ranger 1 arrives: c",
        "12:20 poacher 1 leaves: d",
        "12:40 ranger 1 arrives: b",
        "18:00 ranger 1 ends her shift: b",
    ]
    assert world.tally.figures()["response_minutes"] == world.tally.slowest_response_minutes == 20


@pytest.mark.parametrize(
    ("minutes", "end"),
    [
        (19, ["12:19 poacher 1 kills an animal: c", "12:39 poacher 1 leaves: d"]),
        (20, ["12:20 poacher 1 is caught: c"]),
    ],
)
def test_attack_minutes_are_the_time_in_which_she_must_arrive(minutes, end):
    world = season({"travel_minutes": 20, "attack_minutes": minutes}, ranger="b", uavs="c")
    assert lines(world, "poacher")[2:] == ["12:00 poacher 1 strikes: c", *end]


def test_trail_minutes_replace_an_edges_time():
    world = season({"travel_minutes": 20}, ranger="c", target="d", trail_minutes=[("c", "b", 95)])
    assert lines(world, "ranger", routine=True)[1:3] == [
        "06:20 ranger 1 arrives: b",
        "07:55 ranger 1 arrives: c",
    ]


def test_shift_hours_cut_a_response_short():
    world = season({"shift_hours": 1, "travel_minutes": 40, "attack_minutes": 90}, ranger="b", uavs="c")
    assert lines(world, "ranger", routine=True) == [
        "11:30 ranger 1 starts her shift: a",
        "12:10 ranger 1 arrives: b",
        "12:30 ranger 1 ends her shift: b",
    ]
    world = season(
        {"shift_hours": 1, "travel_minutes": 40, "attack_minutes": 90}, ranger="a", uavs="b", target="b"
    )
    assert lines(world, "ranger", routine=True)[1:] == [
        "12:00 ranger 1 answers the call: b",
        "12:30 ranger 1 ends her shift: a",
    ]
    assert payoffs(world) == (LOSS, REWARD)


def test_snare_hours_bring_him_back_for_the_catch():
    world = season({"snare_hours": 3, "travel_minutes": 10})
    assert lines(world) == [
        "11:50 poacher 1 enters: d",
        "12:00 poacher 1 strikes: c",
        "12:00 poacher 1 sets a snare: c",
        "12:10 poacher 1 leaves: d",
        "14:50 poacher 1 enters: d",
        "15:00 a snare kills an animal: c",
        "15:00 poacher 1 is back for his snare: c",
        "15:00 poacher 1 collects his catch: c",
        "15:10 poacher 1 leaves: d",
    ]
    assert (payoffs(world), world.tally.animals_lost, world.snares_in) == ((LOSS, REWARD), 1, {})


def test_snare_find_chance_saves_the_animal():
    frictions = {"snare_hours": 3, "travel_minutes": 10, "snare_find_chance": 0.6}
    world = season(frictions, ranger="b", uavs="c")
    assert [line for line in lines(world) if "snare" in line] == [
        "12:00 poacher 1 sets a snare: c",
        "12:10 ranger 1 removes a snare: c",
        "15:00 poacher 1 is back for his snare: c",
        "15:00 poacher 1 finds his snare gone: c",
    ]
    assert (payoffs(world), world.tally.snares_removed, world.tally.animals_lost) == ((0, 0), 1, 0)
    assert payoffs(season(frictions | {"snare_find_chance": 0.4}, ranger="b", uavs="c")) == (LOSS, REWARD)


def test_a_poacher_caught_at_his_snare_has_still_cost_an_animal():
    route = {"kind": "fixed-route", "routes": [["b", "c"]]}
    world = season({"snare_hours": 3, "travel_minutes": 10}, ranger="b", defender=route)
    assert lines(world)[-3:] == [
        "15:00 a snare kills an animal: c",
        "15:00 poacher 1 is back for his snare: c",
        "15:00 poacher 1 is caught: c",
    ]
    assert (payoffs(world), world.snares_in) == ((LOSS + CAPTURE, PENALTY), {})


def test_footprint_minutes_lead_the_ranger_to_him():
    frictions = {"travel_minutes": 10, "attack_minutes": 30, "footprint_minutes": 25}
    assert lines(season(frictions, ranger="d", target="b")) == [
        "11:40 poacher 1 enters: d",
        "12:00 ranger 1 follows footprints: d",
        "12:00 poacher 1 strikes: b",
        "12:10 ranger 1 follows footprints: c",
        "12:20 poacher 1 is caught: b",
    ]
    assert lines(season(frictions | {"footprint_minutes": 15}, ranger="d", target="b"), "ranger") == []


def test_encounter_chance_catches_him_on_the_way():
    world = season({"travel_minutes": 10, "encounter_chance": 0.6}, ranger="c", target="b")
    assert lines(world) == ["11:40 poacher 1 enters: d", "11:50 poacher 1 is caught: c"]
    assert (payoffs(world), world.tally.trips) == ((CAPTURE, PENALTY), 1)


def test_flight_minutes_and_endurance_minutes_leave_gaps():
    world = season({"flight_minutes": 15, "endurance_minutes": 360}, uavs="c")
    assert lines(world, "UAV", routine=True) == [
        "06:00 UAV 1 takes off: a",
        "06:30 UAV 1 is on station: c",
        "11:30 UAV 1 leaves its station: c",
        "12:00 UAV 1 lands: a",
        "12:00 UAV 1 takes off: a",
        "12:30 UAV 1 is on station: c",
        "17:30 UAV 1 leaves its station: c",
        "18:00 UAV 1 lands: a",
    ]
    world = season({"flight_minutes": 15, "endurance_minutes": 60}, uavs="c")
    assert lines(world, "UAV", routine=True) == ["06:00 UAV 1 cannot reach its station: c"]


def test_a_uav_that_arrives_during_the_attack_calls():
    world = season(
        {"flight_minutes": 15, "endurance_minutes": 360, "attack_minutes": 40}, ranger="b", uavs="c"
    )
    assert lines(world)[1:] == [
        "12:00 poacher 1 strikes: c",
        "12:30 UAV 1 calls a ranger: c",
        "12:30 ranger 1 answers the call: c",
        "12:30 poacher 1 is caught: c",
    ]


def test_charge_minutes_and_chargers_make_a_queue():
    frictions = {"endurance_minutes": 480, "charge_minutes": 60, "chargers": 1}
    assert lines(season(frictions, uavs="ab"), "UAV", routine=True)[6:13] == [
        "14:00 UAV 1 charges: a",
        "14:00 UAV 2 queues for a charger: a",
        "15:00 UAV 2 charges: a",
        "15:00 UAV 1 takes off: a",
        "15:00 UAV 1 is on station: a",
        "16:00 UAV 2 takes off: a",
        "16:00 UAV 2 is on station: b",
    ]
    unlimited = lines(season(frictions | {"chargers": False}, uavs="ab"), "UAV", routine=True)
    assert unlimited[6:8] == ["14:00 UAV 1 charges: a", "14:00 UAV 2 charges: a"]


def test_an_alert_makes_him_flee():
    world = season({}, ranger="b", uavs="c", alert=True)
    assert lines(world)[1:] == [
        "12:00 poacher 1 sees an alert: c",
        "12:00 poacher 1 flees: c",
        "12:00 poacher 1 leaves: d",
    ]
    assert payoffs(world) == (0, 0)


def test_miss_chance_loses_both_the_alert_and_the_call():
    assert lines(season({"miss_chance": 0.6}, ranger="b", uavs="c", alert=True))[1:-1] == [
        "12:00 UAV 1 misses a poacher: c",
        "12:00 poacher 1 sees a quiet UAV: c",
        "12:00 poacher 1 strikes: c",
        "12:00 poacher 1 kills an animal: c",
    ]


def test_false_alarms_per_hour_draw_the_ranger_off():
    # Half of all waits are below log(2) over the rate: 350 minutes here.
    frictions = {"false_alarms_per_hour": float(np.log(2)) * 60 / 350, "travel_minutes": 10}
    world = season(frictions, ranger="b", uavs="a", target="b")
    assert lines(world, ("UAV", "ranger")) == [
        "11:50 UAV 1 raises a false alarm: a",
        "11:50 ranger 1 answers the call: a",
        "17:40 UAV 1 raises a false alarm: a",
        "17:40 ranger 1 answers the call: a",
    ]
    assert (payoffs(world), world.tally.calls, world.tally.responses) == ((LOSS, REWARD), 2, 2)


@pytest.mark.parametrize(
    ("alert", "seen", "act"), [(True, "a quiet UAV", "strikes"), (False, "an alert", "flees")]
)
def test_misread_chance_swaps_the_signals(alert, seen, act):
    world = season({"misread_chance": 0.6}, uavs="c", alert=alert)
    assert lines(world)[1:3] == [f"12:00 poacher 1 thinks he sees {seen}: c", f"12:00 poacher 1 {act}: c"]


def test_rest_days_space_out_his_trips():
    world = season({"rest_days": 4}, days=10)  # Each rest is 4 log(2) days, or 2.8.
    assert [line for line in lines(world) if "enters" in line] == [
        f"day {day}, 12:00 poacher 1 enters: d" for day in (4, 7, 10)
    ]


def test_watch_minutes_and_spot_chance_warn_him_of_a_ranger():
    start = ["11:30 poacher 1 enters: d", "11:30 poacher 1 watches: c"]
    assert lines(season({"watch_minutes": 30, "spot_chance": 0.6}, ranger="c")) == [
        *start,
        "12:00 poacher 1 spots a ranger: c",
        "12:00 poacher 1 flees: c",
        "12:00 poacher 1 leaves: d",
    ]
    unseen = [*start, "12:00 poacher 1 strikes: c", "12:00 poacher 1 is caught: c"]
    assert lines(season({"watch_minutes": 30, "spot_chance": 0.4}, ranger="c")) == unseen


def test_memory_days_keep_him_from_where_he_was_caught():
    payoffs = Payoffs([0] * 4, [-1] * 4, [9, 0, 0, 0], [9, 1, 2, 1], CELLS)
    theory = SensorsGame(payoffs, nx.path_graph(CELLS), 1, 0)
    plan = {"support": [{"probability": 1.0, "patrollers": ["a"]}]}
    for days, cells in ((2, "accac"), (False, "aaaaa")):
        game = ParkGame(theory, {"memory_days": days}, season_days=5)
        world = parks.season(parks.seated(game, plan, "best-response", log=True), 0)
        assert [(e.minute, e.where) for e in world.log if e.what == "strikes"] == [
            (720 + 1440 * day, cell) for day, cell in enumerate(cells)
        ]


def test_depletion_per_kill_and_regrowth_days():
    def outcomes(world):
        return [line for line in lines(world) if "animal" in line]

    assert outcomes(season({"depletion_per_kill": 0.9}, days=3)) == [
        "12:00 poacher 1 kills an animal: c",
        "day 2, 12:00 poacher 1 finds no animal: c",
        "day 3, 12:00 poacher 1 finds no animal: c",
    ]
    world = season({"depletion_per_kill": 0.9, "regrowth_days": 2}, days=3)
    assert outcomes(world)[1:] == [
        "day 2, 12:00 poacher 1 finds no animal: c",
        "day 3, 12:00 poacher 1 kills an animal: c",
    ]
    assert world.animals(2) == pytest.approx(1 - (1 - 0.55 * 0.1) * 0.5**0.25)


@pytest.mark.parametrize("defender", ["equilibrium", "random-walk", "random"])
def test_return_to_post_ends_a_shift_at_her_own_post(defender):
    game = parks.starter(shift_hours=3).variant({"game.patrollers": 2, "game.posts": ["pan", "thicket"]}).game
    log = parks.season(parks.seated(game, defender, "random", log=True)).log
    for ranger, post in (("ranger 1", "pan"), ("ranger 2", "thicket")):
        events = [event for event in log if event.who == ranger]
        starts, ends = ([e for e in events if e.what == f"{what} her shift"] for what in ("starts", "ends"))
        assert {event.where for event in starts + ends} == {post}
        assert [end.minute - 180 for end in ends] == pytest.approx([start.minute for start in starts])
        assert any(event.what == "heads for her post" for event in events)


def test_stagger_minutes_keep_uavs_from_queuing_before_dusk():
    """At dusk they all land together."""

    def happenings(minutes):
        log = parks.season(parks.seated(parks.starter(stagger_minutes=minutes).game, log=True)).log
        return [event.what for event in log if 6 * 60 <= event.minute % 1440 < 18 * 60]

    assert "queues for a charger" in happenings(False)
    assert "queues for a charger" not in happenings(45)


def test_every_friction_has_a_test_here():
    names = " ".join(name for name in globals() if name.startswith("test_"))
    assert [key for key in Frictions.model_fields if key not in names] == []
