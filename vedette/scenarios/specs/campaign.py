from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field

from vedette.errors import located, unknown
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.contacts import at_random, of_pairs
from vedette.games.checks import Names
from vedette.games.leakage import LeakageSpec
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs import GameSpec, misinformation
from vedette.scenarios.specs.places import generated
from vedette.schema import Count, Model, Number, Probability, Seed, parse

CONTACTS = Layout(text=["from", "to"], aliases={"from": ["source", "a", "u"], "to": ["target", "b", "v"]})


class _RandomContacts(Model):
    generate: Literal["random"]
    count: Count
    seed: Seed = 0


class Spec(GameSpec):
    weeks: Count
    resources: Count
    attacks: Count
    reach: Any
    voters: Any = None
    recovery: Probability = 0.0
    fading: Probability = 0.0
    total_resources: Count | None = None
    total_attacks: Count | None = None
    contacts: Any = None
    spread: Probability = 0.0
    polls: Count | None = None
    leakage: LeakageSpec | None = None
    lead: Annotated[Number, Field(gt=0)] | None = None

    def build(self, source: Source) -> CampaignGame:
        shared = {key: getattr(self, key) for key in ("resources", "attacks", "reach", "voters")}
        week = misinformation.Spec.model_construct(**cast(Any, shared)).build(source)
        own = ("recovery", "fading", "total_resources", "total_attacks", "spread", "polls", "leakage", "lead")
        game = CampaignGame(
            week.sway.chances,
            week.shield.chances,
            self.resources,
            self.attacks,
            self.weeks,
            support=week.profiles[0],
            contacts=self._contacts(source, week.voters),
            channels=week.channels,
            voters=week.voters,
            **{key: getattr(self, key) for key in own},
        )
        if game.contacts.nnz and "spread" not in self.model_fields_set:
            source.note("'contacts' change nothing until 'spread' gives the chance to pass the story on")
        if game.lead is not None and not game.overturned(game.support.sum()):
            most = f"{game.support.sum():,.6g}"
            source.note(f"no campaign can overturn a lead of {game.lead:,.6g}: all support sums to {most}")
        return game

    def _contacts(self, source: Source, voters: Names) -> Any:
        if self.contacts is None:
            return None
        if generated(self.contacts):
            with located("contacts"):
                made = parse(_RandomContacts, self.contacts)
                return at_random(len(voters), made.count, made.seed)
        table = read_table(source, self.contacts, "contacts", CONTACTS)
        if any(title in voters and title != ours for ours, title in table.headings.items()):
            raise table.error("its header could be a contact between two voters; head the columns from, to")
        index, pairs = {name: at for at, name in enumerate(voters)}, np.empty((len(table), 2), np.int64)
        for side, column in enumerate(CONTACTS.text):
            names = table.text(column)
            pairs[:, side] = [index.get(name, -1) for name in names]
            for row in np.flatnonzero(pairs[:, side] < 0)[:1].tolist():
                hint = "" if self.voters is not None else " (list those whom no channel reaches in 'voters')"
                raise table.error(unknown("voter", names[row], voters) + hint, row, column)
        network, loops = of_pairs(pairs, len(voters)), int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
        if loops:
            table.note(f"skipped {loops:,} contact(s) of a voter with herself")
        if repeats := len(pairs) - loops - network.nnz // 2:
            table.note(f"{repeats:,} contact(s) repeat another, and count once; a contact runs both ways")
        return network
