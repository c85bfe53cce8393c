"""Recognises the names and values of protected attributes, however they are spelt."""

import re
import unicodedata
from collections.abc import Iterable

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})

AGE = "age|ages|alter|edad|idade|leeftijd|wiek|lebensalter"
SEX = "sex|sexe|sexo|sesso|gender|genero|geschlecht|geslacht|plec"
RACE = "race|raza|raca|rasse|eth|ethn|ethnie|etnia|ethnicity"
_WHOLE_WORDS = (
    f"{AGE}|aged|elderly|senior|born|dob|yob|bday|ajahr"
    f"|{SEX}|male|man|woman|women|frau|mann|femme|homme|mujer|hombre|lgbtq?|gay"
    f"|{RACE}|racial|black|white|asian|latin[oax]|african|afro|caste|aboriginal|maori|minority"
    "|married|widow|widowed|divorced|civilstatus|casado|ledig"
    "|church|creed|faith|glaube|muslim|jewish|christian|catholic|hindu"
    "|blind|deaf|veteran|foreigner|refugee"
)
# Names are often run together, as in `isblack`, `patientage` and `ethrisk`.
_BEFORE = "is|has|b|pt|pat|patient|person|user|applicant|customer|client|driver|member|my|non|head"
_AFTER = "group|grp|cat|category|class|band|range|code|cd|id|flag|ind|risk|type|years?|yrs?|in\\w+s"
_WORD = re.compile(f"(?:{_BEFORE})?(?:{_WHOLE_WORDS})(?:{_AFTER})?")
_STEMS = re.compile(
    "birth|female|(?<!en)gender|sexual|maternity|pregnan|marital|ethnic|hispanic|caucasian"
    "|indigenous|citizen|migra(?:nt|tion status)|immigra|nationalit|religio|disabilit|disabled"
    "|handicap|national origin|skin ?(?:colou?r|tone)|country of origin|native country"
    "|filing ?status|civil status|family status"
    "|geschlecht|geburt|konfession|kirche|behinder|schwanger|mutterschutz|staatsangehoerig"
    "|staatsbuerger|ethnisch|hautfarbe|herkunft|migrationshintergrund|weltanschauung|maennlich"
    "|weiblich|verheiratet|familienstand|altersgruppe|auslaender"
    "|naissance|enceinte|nacimiento|nacionalidad|embaraz|discapacidad|estado civil|nascimento"
    "|nascita|geboorte|zwanger|性别|性別|年龄|年齢|年齡|民族|出生"
)
# These make a name that of a rule or of a thing, as in `min_age`, `car_age` and `white_list`.
_NOT_A_PERSON = re.compile(
    r"\b(?:(?:min|max|minimum|maximum|retirement|car|vehicle|building|account|loan|property|cache"
    r"|policy|house|file) age|age (?:limit|threshold|cutoff|min|max|of (?:car|vehicle|building))"
    r"|(?:black|white) (?:list\w*|box|blood|cells?|space|friday)|man (?:hours|days))\b"
)
_GROUPS = re.compile(
    r"\b(?:female|woman|women|weiblich|hispanic|caucasian|african|migrant|immigrant|married"
    r"|divorced|widowed|pregnant|muslim|catholic|jewish)\b"
)


def words_of(name: str) -> list[str]:
    """The words of a name in snake case, camel case or prose, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-zäöüß])(?=[A-ZÄÖÜ])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    letters = unicodedata.normalize("NFKD", spaced.casefold().translate(_UMLAUTS))
    return re.findall(r"[^\W\d_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def is_likely_protected(name: str) -> bool:
    # The wage tax calls religion R.
    if name == "R":
        return True
    text = _NOT_A_PERSON.sub("", " ".join(words_of(name)))
    return any(map(_WORD.fullmatch, text.split())) or bool(_STEMS.search(text))


def subject_of(description: str) -> str:
    """The words that say what an input is, without those that say what it is for."""
    return re.split(r"\. | (?:to|for|used|that|which|by|at) ", description)[0][:60]


def names_groups(values: Iterable[object]) -> bool:
    """Whether one of an input's values is the name of a protected group."""
    texts = (getattr(value, "name", value) for value in values)
    return any(_GROUPS.search(" ".join(words_of(x))) for x in texts if isinstance(x, str))


def mentions(name: str, pattern: str) -> bool:
    """Whether one of the name's words matches the pattern, alone or run together with another."""
    joined = f"(?:{_BEFORE})?(?:{pattern})"
    return any(re.fullmatch(joined, word) for word in words_of(name))
