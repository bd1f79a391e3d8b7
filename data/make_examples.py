"""Make the example files in this folder: `python data/make_examples.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

import labkit as lk

SEED = 2017


def waits(queue, n):
    return pd.DataFrame({"customer": np.arange(n) + 1, "wait": queue.simulate(n, rng=SEED)})


def queue_length(events=20_000, rho=0.7, present=120):
    """Customers in an M/M/1 system after each event. The time average is ρ/(1 − ρ)."""
    rng, time, rows = np.random.default_rng(SEED), 0.0, []
    for _ in range(events):
        rows.append((time, present))
        rate = rho + (present > 0)
        time += rng.exponential(1 / rate)
        present += 1 if rng.random() < rho / rate else -1
    return pd.DataFrame(rows, columns=["time", "in_system"])


def steelworks(runs=5, n=1500):
    table = {"replication": np.repeat(np.arange(runs) + 1, n)}
    for output in ("round_trip", "pit_wait"):
        table[output] = lk.Steelworks(output).simulate(n, rng=SEED, replications=runs).ravel()
    return pd.DataFrame(table)


def daily_cycle(hours=24 * 250):
    hour = np.arange(hours)
    level = lk.AR1(phi=0.8, mean=50.0, start=None).simulate(hours, rng=SEED)
    demand = (level + 8 * np.sin(2 * np.pi * hour / 24)) * -np.expm1(-(hour + 1) / 100)
    return pd.DataFrame({"hour": hour, "demand": demand})


def examples():
    """Each file's text, by name."""
    tables = {
        "queue_waits.csv": waits(lk.MM1(rho=0.7, initial_customers=80), 8000),
        "queue_length.csv": queue_length(),
        "steelworks.csv": steelworks(),
        "daily_cycle.csv": daily_cycle(),
        "unstable_queue.csv": waits(lk.MM1(rho=1.05), 5000),
    }
    return {
        name: table.round(3).to_csv(index=False, lineterminator="\n")
        for name, table in tables.items()
    }


if __name__ == "__main__":
    for name, text in examples().items():
        Path(__file__).with_name(name).write_bytes(text.encode())
