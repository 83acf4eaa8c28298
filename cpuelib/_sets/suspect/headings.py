"""What a column's name suggests that it holds. Only warnings rest on these guesses."""

import re
from collections.abc import Iterable

import pandas as pd

_LABEL = "(id|no|nr|num|number|code|join|key|name)?"

SET = f"(unique|fishing)?(set|haul|tow|trawl|shot|drag|event){_LABEL}"
#: One set cannot have two of these.
VOYAGE = f"(year|survey|cruise|trip|vessel|ship|boat){_LABEL}"
#: Sets are often numbered afresh for each of these.
WHEN_AND_WHERE = (
    ".*(date|day|week|month|quarter|season|time|lat|lon|trip|cruise|survey|leg|vessel|ship|boat|station|site|"
    "area|strat|region|country|gear).*"
)
GROUP = (
    f"{WHEN_AND_WHERE}|.+(id|code)|.*(voyage|skipper|captain|observer|zone|block|bay|reef|district|cluster).*"
)
YEAR = ".*(year|date).*|yr"
SPECIES = "(species|spp?|taxon)(code|name|id)?|(common|scientific|latin)name"
#: These may differ among the animals of one set.
ANIMAL = f"{SPECIES}|name|age|.*(species|sex|stage|matur|length|size|fate|condition).*"
AREA = "(cell)?(area|size|weight)s?|area(km|sq|m2|nm|ha).*|.*(cellarea|km2|sqkm|nm2|nmi2|hectares?)"
LOGARITHM = "(ln|log)(?!book|ge).*|.*log|offset"
ROW_NUMBER = "(column|unnamed)[0-9]+|index|"


def says(name: object, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, re.sub(r"[\W_]", "", str(name).lower())))


def named(columns: Iterable[pd.Series], pattern: str) -> list[pd.Series]:
    return [column for column in columns if says(column.name, pattern)]
