"""Finding a column by the name a user typed, and what a name says about its column."""

import re
import unicodedata

from labkit.readers.table import Table
from labkit.readers.wording import listed, option, shown

_RUN_WORDS = "replication|replicate|replica|repl|rep|repetition|run|chain|trial|seed"
_NUMBER_WORDS = "id|no|nr|num|number|index|idx"
RUN = re.compile(rf"(?:(?:sim|simulation|random) )?({_RUN_WORDS})s? ?(?:{_NUMBER_WORDS})?")
MAYBE_RUN = re.compile(rf"id|(?:sim|simulation|episode|reali[sz]ation) ?(?:{_NUMBER_WORDS})?")
SETTING = re.compile(
    r"(scenario|experiment|config|configuration|treatment|variable|metric|statistic|measure)"
    rf" ?(name|{_NUMBER_WORDS})?"
)
COUNTER = re.compile(
    r"(.* )?(id|index|idx|step|timestep|tick|ticks|iter|iteration|draw)|unnamed \d+"
    rf"|(customer|patient|job|entity|obs|observation|row|event|sample) ?(?:{_NUMBER_WORDS})"
)
STEP = re.compile(r"(.* )?(step|timestep|ticks?)")
CLOCK = re.compile(r"(?:(?:this )?(?:sim|simulation|model) ?)?(?:t|time|timestamp|clock|now|tnow)")
TIME = re.compile(
    r"\b(t|\w*time|timestamp|clock|t?now|date|arrivals?|departures?|zeit|temps|tiempo|tempo)\b"
)
CALENDAR = re.compile(r"\b(second|minute|hour|day|weekday|week|month|year)s?\b")
DURATION = re.compile(
    r"\b(wait\w*|delay|queue\w*|q|service|response|sojourn|flow|cycle|lead|latency|duration"
    r"|inter\w*|system|with|in)\b"
)
LEVEL = re.compile(
    r"\b(queue ?(length|len|size)|(number|num|n) ?in|in (queue|system)|wip|busy|occupancy"
    r"|inventory|stock|level)\b"
)
AVERAGE = re.compile(r"(cum|cumulative|moving)? ?(avg|average|mean)")
_WIDE = re.compile(rf"(.*?\b(?:{_RUN_WORDS})) ?(\d+)\b(.*)")


def words(name: str) -> str:
    """The words of a name in lower case, without its unit: 'Sim_Time (s)' gives 'sim time'."""
    bare = re.sub(r"(?<=\S)\s*(/1)?[(\[][^()\[\]]*[)\]]$", "", name[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def lookup(table: Table, name: str) -> list[str]:
    """The columns that `name` may mean: the closest kind of match that there is."""
    known = {**table.aliases, **{column: [column] for column in table.columns}}
    if name in known:
        return known[name]
    for form in (_folded, lambda text: re.sub(r"[\s_-]", "", _folded(text)), words):
        wanted = form(name)
        found = [column for key in known if form(key) == wanted for column in known[key]]
        # A unit may be left out, but one that was typed has to match.
        if found and wanted and (form is not words or name.rstrip()[-1] not in ")]"):
            return list(dict.fromkeys(found))
    return []


def find_column(table: Table, name: object, purpose: str) -> str:
    """The one column that `name` means: by name or, as digits, by position from 1."""
    found = lookup(table, str(name))
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(
            f"{shown(name)} may mean any of {listed(found)}. Give one of these with "
            f"{option(purpose)}."
        )
    numbered = any(column.isdecimal() for column in table.columns)
    by_position = isinstance(name, str) and name.isdecimal() and not numbered
    if by_position and 1 <= int(str(name)) <= len(table.columns):
        return table.columns[int(str(name)) - 1]
    raise ValueError(
        f"There is no column {shown(name)}. With {option(purpose)}, give one of: "
        f"{listed(table.columns, 40)}."
    )


def wide_groups(columns: list[str]) -> dict[str, list[str]]:
    """Columns such as Rep1, Rep2 and Rep3, under the name 'Rep1..Rep3'."""
    groups: dict[tuple[str, str], list[str]] = {}
    for name in columns:
        if match := _WIDE.fullmatch(words(name)):
            groups.setdefault((match[1], match[3]), []).append(name)
    return {f"{group[0]}..{group[-1]}": group for group in groups.values() if len(group) > 1}


def find_span(table: Table, name: str) -> list[str] | None:
    """The columns that 'first..last' stands for, each of them a replication."""
    columns = list(table.frame.columns)
    if lookup(table, name):
        return None
    for key, group in wide_groups(columns).items():
        stem = re.sub(r" ?\d+", "", words(group[0]))
        if _folded(key) == _folded(name) or words(name) in (
            stem,
            RUN.sub("", stem).strip() or stem,
        ):
            return group
    first, dots, last = name.partition("..")
    if not dots or table.parts:
        return None
    ends = sorted(columns.index(find_column(table, end, "column")) for end in (first, last))
    return columns[ends[0] : ends[1] + 1]
