"""What the words in cells mean. They are compared as `key` leaves them."""

import re
import unicodedata


def key(text: str) -> str:
    """A cell's value without its spelling: "Failed." is "failed", and "1.0" is "1"."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    bare = " ".join(bare.replace("_", " ").replace("\N{MINUS SIGN}", "-").split())
    if re.fullmatch(r"[-+]?\d{1,9}([.,]0*)?(e[-+]?0+)?", bare):
        return str(int(float(bare.replace(",", "."))))
    return bare.rstrip(".") or bare


def words(name: str) -> list[str]:
    """The words of a name such as "timeToFailure_h"."""
    return re.findall(r"[^\W\d_]+", key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def separate(texts: list[str], whole: set[str]) -> list[str]:
    """An option's values: commas separate them, except in one that is known `whole`."""
    return [part for text in texts for part in ([text] if key(text) in whole else text.split(","))]


def word_set(text: str) -> frozenset[str]:
    return frozenset(map(key, text.split()))


MISSING = word_set("na n/a nan null . - -- --- ? #n/a <na> missing unknown") | {""}
OPEN = word_set("inf +inf infinity ∞ * -1") | {"-1.0"}
FAILED = word_set(
    """f fail fails failed failure failures event dead death died deceased broken broke exact
    uncensored observed complete relapse relapsed ausfall ausgefallen defekt défaillance défaillant
    panne falla fallo falha guasto отказ 故障 失效 고장"""
) | {"not censored"}
CENSORED = word_set(
    """s c + cens censor censored censoring suspended suspension suspensions susp right rc alive
    living survived survivor surviving running working operating unfailed withdrawn removed ok pass
    passed runout run-out intact unbroken zensiert intakt censuré censurée suspendu censurado
    suspendido suspenso censurato цензурировано 删失 打ち切り"""
) | {"right censored", "right-censored", "still running", "not failed", "no failure", "no event"}
OUTCOMES = FAILED | CENSORED
NOT_RIGHT_CENSORED = re.compile(r"(left|interval)([ -]?cens\w*)?")
TRUE = word_set("true t wahr vrai verdadero verdadeiro vero waar истина")
FALSE = word_set("false f falsch faux falso onwaar ложь")
YES = word_set("yes y ja oui sí sim да")
NO = word_set("no n nein nee non não нет")
FLAGS = TRUE | FALSE | YES | NO | {"0", "1"}
TOTALS = word_set("total totals subtotal sum summe gesamt somme suma totale итого")
SUMMARIES = TOTALS | word_set("mean average avg median min max sd stdev count mittelwert moyenne")
UNITS = word_set(
    """hours hour hrs hr days weeks wks months years yrs minutes mins seconds secs cycles kilocycles
    kcycles km kilometers kilometres miles revolutions revs operations actuations stunden
    betriebsstunden tage wochen monate jahre minuten zyklen lastwechsel kilometer heures jours mois
    horas días meses ciclos ore giorni uren часы"""
)
TIME_UNITS = UNITS | word_set("h s d ms min sec mi wk mo yr std day week month year cycle minute")
#: In a log, the kinds of entry that are failures.
UNPLANNED = word_set(
    """corrective breakdown breakdowns unplanned unscheduled emergency reactive failure failed fail
    fault down outage cm correctivo correctiva corretiva störung panne falha falla avería"""
)
#: And those that are not.
PLANNED = word_set(
    """preventive preventative planned scheduled routine predictive inspection pm pdm calibration
    changeover setup service servicing overhaul installation install up restored recovered normal
    commissioned commissioning installed preventivo preventiva preditiva préventive
    préventif wartung inspektion"""
)


def entry_is_failure(value: str) -> bool | None:
    """Whether a log's word for a kind of entry means a failure, or None if it does not say."""
    if value in CENSORED and len(value) > 1 and value not in ("right", "removed"):
        return False
    first = [] if re.match(r"\d+:\d", value) else words(value)[:1]  # 2:00 PM is no service
    if re.search(r"\b(failure|failed|fault|breakdown)\b", value) or UNPLANNED.intersection(first):
        return True
    return False if PLANNED.intersection(first) else None


def hints_at_censoring(value: str) -> bool:
    in_notes = re.search(r"censor|suspen[ds]|still |not? fail|surviv|withdr|run.?out|^lost", value)
    return bool(in_notes) or (value in CENSORED and len(value) > 1 and value != "right")


def legend(text: str, yes: bool | None = None) -> dict[str, bool]:
    """Whether each code means a failure, by remarks like "1 = censored" or "failed: 0"."""
    senses = dict.fromkeys(FAILED, True) | dict.fromkeys(CENSORED, False)
    if yes is not None:  # the column's name tells whether "yes" means a failure
        senses |= dict.fromkeys(YES | TRUE, yes) | dict.fromkeys(NO | FALSE, not yes)
    meanings = {}
    pairs = re.findall(r"(-?\w+)\s*(?:=|:|\bif\b|\bfor\b|\bmeans\b)\s*(?=(-?\w+))", text)
    for left, right in pairs:
        for code, word in ((key(left), key(right)), (key(right), key(left))):
            if re.fullmatch(r"-?\d", code) and len(word) > 1 and word in senses:
                # In "status: 1 = censored" the meaning that follows the code has the last word.
                meanings[code] = senses[word]
    return meanings
