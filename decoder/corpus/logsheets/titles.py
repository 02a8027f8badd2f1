"""What a column's title says that it holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from actdec.base.names import folded
from actdec.decoder.corpus.logsheets.columns import (
    AMOUNTS,
    IGNORED,
    NAMED,
    RANGE_OF_MOTION,
    UNKNOWN,
    WHEN,
    Column,
    having,
)
from actdec.decoder.corpus.logsheets.days import DAY, WEEK, tentative_schedule
from actdec.decoder.corpus.logsheets.doses import DEGREES, MINUTES, REPETITIONS, SECONDS, SETS
from actdec.decoder.corpus.logsheets.matching import has_word, words_of

PERSON = (
    r"subjects?|subj|participants?|patients?|pt|pat|clients?|person|athlete|user|proband(?:in)?|patientin"
    r"|teilnehmer(?:in)?|paciente|paziente|deelnemer"
)

_EXERCISE = (
    r"exercises?|ex|ubung(?:en)?|uebung(?:en)?|ejercicios?|exercices?"
    r"|exercicios?|eserciz(?:io|i)|oefening(?:en)?|ovning"
)
_UNIT = rf"(?: in)?(?: (?:{SECONDS}|{MINUTES}))"
_SIDE = "(?:left|right|l|r)"
_COUNTED = "(?: (?:date|on|week|day))?"
# A title's words must fit a whole pattern. Of two columns with one role, that of the earlier pattern has it.
_TITLES = [
    ("exercise", r"label"),
    ("exercise", rf"(?:name |home )?(?:{_EXERCISE})(?: name| title| s)?"),
    ("exercise", rf"(?:nom|nombre|nome|naam) (?:l |del |dell |do |van )?(?:{_EXERCISE})"),
    ("exercise", r"(?:name )?(?:activity|activities|movement|lift|drill|task|behaviou?r|trial type)(?: name)?"),
    ("exercise", rf"(?:{_EXERCISE}|activity) (?:type|description|activity)|type (?:{_EXERCISE})"),
    ("exercise", r"value|class|annotation|event"),
    ("set", r"set (?:order|no|nr|num|number|index|id)"),
    ("set", rf"reihenfolge festlegen|satz ?(?:reihenfolge|nummer)|(?:ordre|orden|ordem|ordine) (?:\w+ )?(?:{SETS})"),
    ("total", rf"(?:total|daily) (?:{REPETITIONS})|(?:{REPETITIONS}) (?:total|in total|(?:per |a )?day)"),
    ("most", rf"max(?:imum)? (?:{REPETITIONS})|(?:{REPETITIONS}) (?:max(?:imum)?|to|high)"),
    ("sets", rf"(?:total |daily )?(?:{SETS})(?: (?:per |a )?day| daily| total)?"),
    ("repetitions", rf"(?:min(?:imum)? )?(?:{REPETITIONS})(?: set| range| min(?:imum)?| from| low| {_SIDE})?"),
    ("repetitions", rf"(?:{SETS}) (?:x |and )?(?:{REPETITIONS})|(?:{REPETITIONS}) (?:x |and )?sets"),
    ("repetitions", rf"(?:{REPETITIONS}) (?:or )?(?:time|hold|duration|{SECONDS})|(?:time|hold|duration) (?:or )?reps"),
    ("sets", r"bouts"),
    ("repetitions", r"dose|dosage|dosierung|prescription|how much|count|anzahl|times|qty|quantity"),
    ("hold", rf"(?:hold|holds|holding|halten|haltezeit)(?: time| duration| for)?{_UNIT}?|(?:{SECONDS}) (?:held|hold)"),
    (
        "duration",
        rf"(?:duration|time|dauer|zeit){_UNIT}|secs?|seconde?s|seconden|secondi|segundos|sekunden|mins|minutes|minuten",
    ),
    ("duration", r"duration|time|dauer|zeit|duree|duracion|duracao|durata|duur"),
    ("range", rf"(?:min(?:imum)? )?(?:(?:{RANGE_OF_MOTION}|range)(?: in)?(?: (?:{DEGREES}))?|degrees)"),
    ("frequency", r"frequency|freq|how often|haufigkeit"),
    ("frequency", r"(?:times|sessions|x|frequency|days) (?:per |a )?(?:day|daily|week)"),
    (
        "subject",
        rf"(?:{PERSON}|study|record|case)(?: id| code| no| nr| number)|{PERSON}|pid|mrn|(?:id|code) (?:{PERSON})",
    ),
    ("subject", rf"(?:{PERSON}|full|last) name|name (?:{PERSON})|who|initials"),
    ("subject", r"id"),
    ("subject", r"name"),
    ("recording", r"recording(?: id| name)?|observation id|file(?: ?name)?"),
    ("from", rf"(?:valid |date |week |day |program(?:me)? )?(?:from|start|starts|starting|begin|von|ab){_COUNTED}"),
    ("from", r"first (?:day|week)|startdatum|beginn"),
    ("until", rf"(?:valid |date |week |day )?(?:until|till|to|end|ends|stop|through|bis|ende){_COUNTED}"),
    ("until", r"last (?:day|week)|enddatum"),
    ("date", r"(?:session |workout |training |exercise )?(?:dates?|datum|fecha|data)(?: time)?|timestamp|start time"),
    ("day", rf"(?:(?:training|exercise|program(?:me)?|study|which) )?(?:{DAY})(?: week)?|week ?days?|wochentage?"),
    ("day", r"when|schedule"),
    ("week", rf"(?:(?:program(?:me)?|study|training) )?(?:{WEEK})(?: program(?:me)?)?"),
    ("rest", r"rest days?|days? off|ruhetage?"),
    ("done", r"done|completed?|performed|erledigt"),
]
_ASKED, _DONE = r"target|prescribed|planned|goal|asked|soll", r"done|completed|performed|actual|achieved|ist"
_FILLERS = (
    rf"\b(?:(?:per|pro|each|a) (?:set|satz|session|side|leg|arm|exercise)|no|nr|num|number|n|of|the|count|how many"
    rf"|anzahl|der|de|aantal|nombre|numero|{_ASKED}|{_DONE})\b"
)
_NUMBERED_SET = (
    rf"(?:(?:{REPETITIONS}) )?(?:in )?(?:set|satz|serie|round|s|reps?) \d+(?: (?:{REPETITIONS}))?"
    r"|\d+ (?:st|nd|rd|th)? ?(?:set|satz)"
)
_BESIDE_THE_POINT = (
    r"weights?|gewicht|kg|lbs?|load|resistance|band|rest|pause|pain|schmerz|vas|nrs|rpe|rir|borg|effort|difficulty"
    r"|intensity|tempo|distance|side|notes?|comments?|remarks?|instructions?|equipment|therapist|physio|age|workout"
    r"|volume|superset|video|bemerkung(?:en)?|notiz(?:en)?|poids|peso|entfernung|distancia|distanza|not[ae]s?"
)
# REDCap adds these to every form. Its "Complete?" says whether the form was filled in, and not the exercise done.
_OF_REDCAP = r"redcap .*|repeat (?:instrument|instance)|survey (?:identifier|timestamp)|data access group"
_FORM_STATUS = r"(?i)complete\?|\w+_complete"
_WEEK_BY_INITIALS = "mtwtfss"


def by_titles(titles: Sequence[str], named: Mapping[str, str], *, is_prescription: bool = False) -> list[Column]:
    """`named` has the roles that the user gave, by folded title or by number."""
    columns, is_redcap = [], any(re.fullmatch(rf"{_OF_REDCAP}|record id", _words(title)) for title in titles)
    for index, title in enumerate(_with_weekdays(titles)):
        number = "" if str(index + 1) in titles else str(index + 1)
        if role := named.get(folded(title)) or named.get(number):
            columns.append(Column(index, title, role, NAMED))
            continue
        if is_redcap and (re.fullmatch(_OF_REDCAP, _words(title)) or re.fullmatch(_FORM_STATUS, title)):
            columns.append(Column(index, title, IGNORED))
            continue
        # Of "Reps planned" and "Reps done", a log means the one and a prescription the other.
        column, lead = _by_title(title), has_word(_ASKED, title) - has_word(_DONE, title)
        columns.append(replace(column, index=index, rank=column.rank + lead * (-0.1 if is_prescription else 0.1)))
    dated = [column for column in columns if column.days]
    # Alone, it is a heading above the exercises, or a word such as "R" or "Do".
    if len(dated) == 1 and not (having(columns, "exercise") and len(dated[0].days) > 3):
        columns[dated[0].index] = Column(dated[0].index, dated[0].title)
    return columns


@lru_cache(1024)
def _by_title(title: str) -> Column:
    whole, bare = _words(title), _words(re.sub(r"[(\[].*[)\]]", "", title))
    for text in (whole, _without_fillers(whole), _without_fillers(bare)):
        if re.fullmatch(_NUMBERED_SET, text) and not has_word(_BESIDE_THE_POINT, title):
            return Column(0, title, "repetitions", is_one_set=True)
        for rank, (role, pattern) in enumerate(_TITLES):
            if re.fullmatch(pattern, text) and not (role in WHEN and has_word("prescribed", title)):
                return Column(0, title, role, rank)
    if (schedule := tentative_schedule(title)) and schedule.is_dated:
        return Column(0, title, "entry", days=title)
    spaced = title.replace("_", " ")
    for days, what in (spaced.rpartition(" ")[::2], spaced.partition(" ")[::-2]):  # as in "Week 2 sets"
        if days and tentative_schedule(days) and (role := _by_title(what).role) in AMOUNTS:
            return Column(0, title, role, days=days)
    counts = [role for role, word in (("sets", "sets"), ("repetitions", REPETITIONS)) if has_word(word, title)]
    if has_word(_BESIDE_THE_POINT, title) or whole in ("no", "nr", "order", "end time"):
        return Column(0, title, UNKNOWN if counts and not has_word("rest|pause", title) else IGNORED)
    return Column(0, title, counts[0], len(_TITLES)) if len(counts) == 1 else Column(0, title)


def _with_weekdays(titles: Sequence[str]) -> list[str]:
    """M T W T F S S are told apart by their order."""
    initials = "".join(title.lower() if len(title) == 1 else "?" for title in titles)
    first, spelled = initials.find(_WEEK_BY_INITIALS[:5]), list(titles)
    if first >= 0:
        count = 7 if initials.startswith(_WEEK_BY_INITIALS, first) else 5
        spelled[first : first + count] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][:count]
    return spelled


def _words(title: str) -> str:
    return " ".join(words_of(title.replace("#", " no ")))


def _without_fillers(words: str) -> str:
    return " ".join(re.sub(_FILLERS, "", words).split())
