"""What the headings and labels of published results mean, in the languages that they commonly come in.

A label has a meaning only if all its words do, so that a Mr Ward or a Ms Blank stays a candidate.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=2**16)
def words(label: str) -> tuple[str, ...]:
    """Lower-case words without accents. `PollingPlaceID` is three."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    spaced = unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def _set(text: str) -> frozenset[str]:
    return frozenset(words(text))


_FILLER = _set(
    "the of for s de du des d la le l del da do der van number num no nr n nm name names id code codes cd "
    "nom libelle numero nombre nome codigo codice naam namn nazwa english french label desc description "
    "ds qt count counts and or in by abbreviation abbrev ab short long full detailed simplified "
    "numer nummer kod liczba"
)
_VOTES = _set(
    "vote votes voto erststimmen zweitstimmen voix stimmen stimme votos voti stemmen roster stemmer "
    "glosy glosow hlasy aanet anzahl aantal "
    "candidatevotes votecount ballot ballots bulletins papers suffrages"
)
_TOTAL = _set(
    "total totals totale totali totales totaux totaal totalt totais subtotal subtotals sum summe summa suma "
    "gesamt gesamtergebnis insgesamt zusammen razem ogolem celkem yhteensa osszesen toplam итого всего "
    "totalvotes cumulative summary 合計 合计 합계"
)
_WHOLE = _set("all statewide countywide citywide nationwide national overall entire whole ensemble wide")
_PLACES = _set(
    "precinct precincts county counties town township city ward wards municipality parish borough village "
    "state province region locality jurisdiction division constituency riding district districts electoral "
    "polling poll station place booth location reporting unit area fips ed ad vtd subdivision electorate "
    "country community council ons gss geo geoid po commune departement canton bureau b circonscription "
    "arrondissement gemeinde kreis landkreis wahlkreis wahlbezirk stimmbezirk bezirk land bundesland gebiet "
    "gebietsname ort stadtteil kanton ags municipio provincia distrito seccion mesa comuna departamento "
    "estado zona secao uf comune sezione regione gemeente stembureau provincie kommun kommune valdistrikt "
    "gmina powiat wojewodztwo obwod okres obec kunta "
    "wd dist mcd municipal obwodu okrsek casilla уик"
)
_WIDE = _set(
    "country state province region county parish departement kreis landkreis land provincia estado uf"
)
_NARROW = _set("precinct polling poll booth bureau wahlbezirk stimmbezirk mesa secao sezione stembureau")
_PLACE_FILLER = _set("election voting vote local")
_RACES = _set("office contest race cargo amt year round tour turno stimme stage election wahl position")
_CANDIDATES = _set(
    "candidate candidates cand choice option answer response candidat candidato candidata candidatura "
    "kandidat kandidaat kandydat bewerber votavel gruppenname ehdokas surname prenom nachname vorname "
    "firstname lastname forename"
)
_NAME_PARTS = _set("first last middle family given")
_PARTIES = _set(
    "party parti partei partido partito partij partia puolue affiliation list liste lista lijst nuance"
)
_MODES = _set(
    "absentee early mail provisional postal advance advanced machine affidavit day person ordinary "
    "briefwahl urnenwahl"
)
_MODE_FILLER = _set("election voting polling late at")
_MODE_NAMES = frozenset(map(words, ["polling", "polls", "one stop", "vbm", "paper"]))
_MODE_HEADINGS = _set("mode method type category")
_NOT_CANDIDATES = _set(
    "over under overvote overvotes undervote undervotes overvoted undervoted blank blanks void voids "
    "voided spoiled spoilt rejected invalid informal formal valid registered registration reg voters voter "
    "electors electorate eligible enrolled enrolment enrollment turnout cast counted times abstention "
    "abstentions abstain exhausted unresolved unused declined unmarked defective majority margin plurality "
    "lead diff difference population counter inscrits votants exprimes blancs nuls electeurs "
    "rejetes wahlberechtigte wahlberechtigt wahler wahlende waehler gultige ungultige gultig ungultig "
    "gueltige ungueltige wahlbeteiligung stimmberechtigte leere nulos nulo blanco blancos branco brancos "
    "validos censo votantes electores inscritos abstencion abstencoes emitidos aptos elettori votanti "
    "bianche nulle valide validi kiesgerechtigden opkomst geldige ongeldige ongeldig geldig ogiltiga giltiga "
    "blanka rostberattigade uprawnieni niewazne wazne uncast wasted continuing"
)
_NEVER_NAMES = _set(
    "registered registration registrations turnout electorate overvote overvotes undervote undervotes "
    "spoiled spoilt rejected invalid informal unresolved tendered eligible enrolled inscrits votants "
    "wahlberechtigte wahlschein ungültige gültige ungueltige gueltige uprawnionych nieważnych voliči "
    "избирателей бюллетеней"
)
"""Words that make a label a figure about the count, whatever else it says."""
_FIGURES = re.compile(
    r"\b(ballots|cards|votes) (cast|counted)\b(?! (for|against) )"
    r"|^of which other|^not assigned$|^(number of )?precincts\b"
)
_CAST = _set("valid formal cast exprimes gültige gueltige gültig validos validi geldige ważnych")
_STATISTIC_FILLER = _set(
    "en em schede non not public net active democratic republican nonpartisan "
    "special voted contest race misc candidate candidates"
)
_BALLOT_KINDS = _set(
    "absentee affidavit provisional military federal special presidential manually counted emergency "
    "unrecorded ballots"
)
_SHARES = _set("percent percentage pct perc share prozent anteil pourcentage porcentaje swing rate ratio")
_OTHER = _set(
    "lat latitude lon lng longitude x y rank seats winner elected incumbent index unnamed row "
    "easting northing zip postcode number num nr name codes count numero numer nummer"
)
_JOINED = re.compile(r"(.{3,}?)(name|code|id|nr|nummer|fp|dist)")


def _says(label: str, meaning: frozenset[str], also: frozenset[str] = frozenset()) -> bool:
    """Whether a label, or the first half of a bilingual one, has the meaning and says nothing else."""
    for text in (label, re.split(r"/| - ", label)[0]):
        found = set(words(text))
        if found & meaning and all(word.isdigit() for word in found - meaning - also - _FILLER):
            return True
    return False


def names_place(heading: str) -> bool:
    if (joined := _JOINED.fullmatch(heading.casefold())) and (joined[1] in _PLACES or joined[2] == "dist"):
        return True
    return _says(heading, _PLACES, _PLACE_FILLER) or words(heading) in [("name",), ("id",), ("code",)]


def narrowness(heading: str) -> int:
    """0 for a column of wide areas, such as counties; 2 for polling places; 1 for the rest."""
    found = set(words(heading))
    return 0 if found & _WIDE else 2 if found & _NARROW else 1


def names_race(heading: str) -> bool:
    return _says(heading, _RACES, _set("title type date")) and not names_mode_column(heading)


def names_district(heading: str) -> bool:
    """A column that may say which seat is contested rather than where votes were cast."""
    return _says(heading, _set("district dist seat"), _set("office congressional legislative"))


def names_candidate(heading: str) -> bool:
    if not set(words(heading)).isdisjoint(["id", "code", "number", "nr", "no", "numero", "cd"]):
        return False
    bare = [word for word in words(heading) if not word.isdigit()]
    return _says(heading, _CANDIDATES | _NAME_PARTS, _set("ballot")) or bare == ["nom"]


def names_part_of_name(heading: str) -> bool:
    parts = _NAME_PARTS | _set("surname prenom nachname vorname firstname lastname forename nom")
    return not parts.isdisjoint(words(re.split(r"/| - ", heading)[0]))


def names_party(heading: str) -> bool:
    return _says(heading, _PARTIES, _set("political candidate choice sg"))


def names_votes(heading: str) -> bool:
    return "%" not in heading and (
        _says(heading, _VOTES | _TOTAL, _set("candidate poll obtained received"))
        or words(heading) in [("count",), ("tally",), ("result",)]
    )


def names_mode_column(heading: str) -> bool:
    return _says(heading, _MODE_HEADINGS, _VOTES | _set("voting counting"))


def is_mode(label: str) -> bool:
    """A way of voting, such as `absentee` or `election_day`."""
    return _says(label, _MODES, _MODE_FILLER | _VOTES) or words(label) in _MODE_NAMES


def names_date(heading: str) -> bool:
    return _says(heading, _set("date datum fecha"))


def abbreviates_precinct(heading: str) -> bool:
    """`Pct`, which may also be a percentage."""
    return "%" not in heading and _says(heading, _set("pct pctname pctcode"))


def is_only_share(label: str) -> bool:
    return label == "%" or _says(label, _SHARES - {"pct"}, _TOTAL | _VOTES)


def mentions_mode(label: str) -> bool:
    return not _MODES.isdisjoint(words(label))


def is_share(heading: str) -> bool:
    return "%" in heading or not _SHARES.isdisjoint(words(heading))


def is_bookkeeping(heading: str) -> bool:
    """A column of numbers that count nothing, such as a code or a latitude."""
    return is_code(heading) or _says(heading, _OTHER)


def is_code(heading: str) -> bool:
    return not _set("id code kod nr fips").isdisjoint(words(heading))


@lru_cache(maxsize=2**12)
def is_total(label: str) -> bool:
    found = set(words(label))
    return bool(found & _TOTAL - {"sum", "suma", "summa"}) or _says(label, _TOTAL, _PLACES | _VOTES)


def is_total_cast(label: str) -> bool:
    """A label for all of a race's votes, such as `Valid votes`, and not for the voters on the roll."""
    found = set(words(label))
    if len(found) == 1 and label.casefold().endswith("total"):
        return True
    return (
        bool(found & (_TOTAL | _CAST)) and is_statistic(label) and found.isdisjoint(_NOT_CANDIDATES - _CAST)
    )


def is_ballots_cast(label: str) -> bool:
    return bool(re.fullmatch(r"(total )?(ballots|times) cast( total)?|total ballots", " ".join(words(label))))


def unfamiliar(label: str) -> set[str]:
    """The words of a label that have no meaning here."""
    known = _FILLER | _VOTES | _TOTAL | _WHOLE | _PLACES | _MODES | _MODE_FILLER | _NOT_CANDIDATES
    return {word for word in words(label) if word not in known and not word.isdigit()}


def is_whole(label: str) -> bool:
    """A label such as `Countywide`, which may be a total or may hold votes that belong to no precinct."""
    return _says(label, _WHOLE, _PLACES)


def is_write_in(label: str) -> bool:
    return bool(re.search(r"\bwrite ?ins?\b|\bscatter|^w ?i?$|^wri$", " ".join(words(label))))


@lru_cache(maxsize=2**12)
def is_race_figure(label: str) -> bool:
    """A figure that each race has once, unlike the registered voters, who may be given by party."""
    found = " ".join(words(label))
    return is_statistic(label) and bool(re.match(r"blank|over|under|total( votes( cast)?)?$", found))


def is_aside(label: str, field: Iterable[str]) -> bool:
    """`No Vote` and `Straight Party` are answers in some races, but figures beside two named candidates."""

    def doubtful(name: str) -> bool:
        return bool(re.search(r"^no votes?$|^straight (party|ticket)\b", " ".join(words(name))))

    if not doubtful(label):
        return False
    others = [name for name in field if name and not (doubtful(name) or is_statistic(name))]
    return len(others) > 1 and not any("yes" in words(name) for name in others)


@lru_cache(maxsize=2**12)
def is_statistic(label: str) -> bool:
    """Over-votes, registered voters, totals and the like, filed where candidates are."""
    if _says(label, _NOT_CANDIDATES | _TOTAL, _VOTES | _STATISTIC_FILLER | _PLACES | _MODES | _MODE_FILLER):
        return True
    found = set(words(label))
    if (found and found <= _BALLOT_KINDS) or _FIGURES.search(" ".join(words(label))):
        return True
    if found & _NEVER_NAMES and not ("registered" in found and is_write_in(label)):
        return True
    if len(found) > 1 and is_mode(label):
        return True
    if found & _NOT_CANDIDATES and found <= _NOT_CANDIDATES | _FILLER | _set("scattering scatter"):
        return True
    return (bool(found & _VOTES) and found <= _VOTES | _set("number of all")) or found == {"bvs"}
