"""Pieces of the readers' notes and errors, which serve the command, the app and Python alike."""

from collections.abc import Iterable


def option(name: str) -> str:
    """An option, as the command and as `read` spell it."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"


def shown(value: object) -> str:
    """A cell or a name: short, and with control characters escaped."""
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], most: int = 20) -> str:
    """The first few of some names."""
    every = list(values)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(shown, every[:most])) + more


def counted(count: int, noun: str) -> str:
    """Such as '1 row' or '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
