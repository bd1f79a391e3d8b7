"""How our figure compares with a printed one, and whether a whole reproduction holds."""

import math

import pandas as pd

from labkit.studies.reproduction.published import Figure

OUTCOMES = AGREES, KNOWN_ERROR, NOT_REPRODUCIBLE, DISAGREES = (
    "agrees",
    "known error in the source",
    "not reproducible",
    "disagrees",
)
EXACT_TOLERANCE = 0.0006
STANDARD_ERRORS = 3
BEYOND_CHANCE = 5  # standard errors
LEAST_AGREEMENT = 0.95


def outcome(figure: Figure, ours: float, error: float) -> str:
    """How our value compares. A known error must give the corrected value, or have a finding."""
    tolerance = EXACT_TOLERANCE if figure.exact else STANDARD_ERRORS * error
    if not math.isfinite(ours + tolerance):
        return DISAGREES
    if figure.corrected is not None:
        met = abs(ours - figure.corrected) <= tolerance
        return KNOWN_ERROR if met or figure.finding else DISAGREES
    if abs(ours - figure.value) <= tolerance:
        return AGREES
    return NOT_REPRODUCIBLE if figure.note else DISAGREES


def agreement(table: pd.DataFrame) -> tuple[int, int]:
    """How many of the figures without a note agree, and how many there are."""
    plain = table.loc[table["note"] == "", "outcome"]
    return int((plain == AGREES).sum()), len(plain)


def faults(table: pd.DataFrame) -> list[str]:
    """Why the reproduction fails; nothing if it holds.

    One broken method touches too few figures to move the share that agrees. So a single figure
    fails it too, if chance can't explain the gap: any exact one, or a simulated one far out.
    A figure with a finding has been looked into, and counts against the share alone.
    """
    near = (table["ours"] - table["printed"]).abs() <= BEYOND_CHANCE * table["standard_error"]
    unexplained = (table["outcome"] == DISAGREES) & ~near & (table["finding"] == "")
    found = [
        f"{row['source']}, table {row['table']}: {row['measure']} of {row['method']} on "
        f"{row['process']} is {row['ours']:.6g}, and {row['printed']:g} is printed."
        for row in table[unexplained].to_dict("records")
    ]
    agreeing, count = agreement(table)
    if agreeing < LEAST_AGREEMENT * count:
        found.append(f"Fewer than {LEAST_AGREEMENT:.0%} of the figures without a note agree.")
    return found
