"""From your own arrays and graph to a plan and a roster. The places and counts here are made up."""

import networkx as nx
import numpy as np

import vedette
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame

animals = {"ford": 40, "pan": 25, "ridge": 10, "spring": 55, "thicket": 15, "gate": 5}
tracks = nx.cycle_graph(animals)

worth = np.array(list(animals.values())) / 10
payoffs = Payoffs(
    defender_covered=1,
    defender_uncovered=-worth,
    attacker_covered=-2,
    attacker_uncovered=worth,
    names=animals,
)

for sensors in range(4):
    game = SensorsGame(payoffs, tracks, patrollers=1, sensors=sensors)
    solution = vedette.solve(game)
    print(f"UAVs: {sensors}, value {solution.value:.3f}, bound {solution.bound:.3f}")

print(vedette.sample(game, days=2).csv())
