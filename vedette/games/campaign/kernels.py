"""A week of a campaign, compiled. Import this module late, since Numba is slow to load."""

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.compiled import compiled
from vedette.games.campaign.rules import BELIEVING, IMMUNE, OPEN, Dynamics, Links


@compiled
def miss(links: Links, channels: Ints, missed: Floats) -> None:
    """Write each voter's chance to get the message from none of a week's channels."""
    missed[:] = 1.0
    for channel in channels:
        if channel < len(links.starts) - 1:
            for link in range(links.starts[channel], links.starts[channel + 1]):
                missed[links.ends[link]] *= 1.0 - links.chances[link]


@compiled
def _uniform(seed: int, number: int) -> float:
    """The SplitMix64 sequence, read at any place. So a voter's luck is the same whatever the sides pick."""
    bits = np.uint64(seed) + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@compiled
def play_week(rules: Dynamics, minds: Array, rows: Ints, defended: Ints, attacked: Ints, seeds: Ints) -> None:
    """Move the voters of some campaigns on by a week. The last three arguments have a row for each."""
    voters = minds.shape[1]
    unshielded, unswayed = np.empty(voters), np.empty(voters)
    starts, contacts, unheard = rules.contacts.starts, rules.contacts.ends, 1.0 - rules.spread
    for at, row in enumerate(rows):
        mind, seed = minds[row], seeds[at]
        miss(rules.shield, defended[at], unshielded)
        miss(rules.sway, attacked[at], unswayed)
        for voter in range(voters):
            chance = rules.recovery if mind[voter] == BELIEVING else rules.fading
            mind[voter] *= _uniform(seed, 2 * voter) >= chance
        if rules.spread:
            for voter in range(voters):
                if mind[voter] == BELIEVING:
                    for contact in contacts[starts[voter] : starts[voter + 1]]:
                        unswayed[np.uint32(contact)] *= unheard
        for voter in range(voters):
            luck, exposed = _uniform(seed, 2 * voter + 1), unshielded[voter]
            fate = IMMUNE * (luck >= exposed) + BELIEVING * (luck < exposed * (1.0 - unswayed[voter]))
            mind[voter] += fate * (mind[voter] == OPEN)


@compiled
def losses(minds: Array, support: Floats) -> Floats:
    """The summed support of each campaign's believers."""
    lost = np.zeros(len(minds))
    for row in range(len(minds)):
        total = 0.0
        for voter in range(len(support)):
            total += support[voter] * (minds[row, voter] == BELIEVING)
        lost[row] = total
    return lost
