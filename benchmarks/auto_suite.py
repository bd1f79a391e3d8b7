"""The processes on which the default procedure is measured: name → (simulate(n, rng), mean)."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

import labkit as lk
from labkit.processes.transient import SHAPES

NOISE = lk.AR1(phi=0.9, mean=0.0, start=None)


def of(process, sign=1):
    return lambda n, rng: sign * process.simulate(n, rng=rng), sign * process.mean


def added(shape, height=4.6, share=0.2, base=NOISE):
    """A transient that lasts a share of the run, however long that is."""

    def simulate(n, rng):
        return lk.Transient(base, shape, height, max(1, round(share * n))).simulate(n, rng=rng)

    return simulate, base.mean


def gaussian(phi, n, rng):
    """A steady AR(1) of variance 1."""
    return lk.AR1(phi=phi, mean=0.0, start=None).simulate(n, rng=rng) * np.sqrt(1 - phi**2)


def breakdowns(n, rng):
    """1 while a machine is down: it fails with probability 0.005, and is mended with 0.045."""
    spells = np.random.default_rng(rng).geometric([0.005, 0.045], (n // 50 + 50, 2)).ravel()
    return np.repeat(np.arange(len(spells)) % 2.0, spells)[:n]


def daily(n, rng):
    return 6 * np.sin(2 * np.pi * np.arange(n) / 24) + NOISE.simulate(n, rng=rng)


def differenced(n, rng):
    return lfilter([1, -0.8], [1], np.random.default_rng(rng).normal(size=n + 1))[1:]


def two_scales(n, rng):
    rng = np.random.default_rng(rng)
    return gaussian(0.3, n, rng) + 0.2 * gaussian(0.99, n, rng)


def wild_start(n, rng):
    x = added("exponential", 10.0, 0.1)[0](n, rng)
    x[:2] = -1e6, 1e4
    return x


YOUSEFI = {
    "M/M/1, empty": of(lk.MM1(rho=0.9)),
    "M/M/1, 113 waiting": of(lk.MM1(rho=0.9, initial_customers=113)),
    "M/M/1, LIFO": of(lk.MM1LIFO()),
    "AR(1), 0.995": of(lk.AR1()),
    "ARTOP": of(lk.ARTOP()),
}
SUITE = YOUSEFI | {
    "EAR(1), 0.99": of(lk.EAR1()),
    "Ramp": of(lk.Ramp()),
    "Inventory": of(lk.Inventory()),
    "Time-shared": of(lk.TimeShared()),
    "Interactive": of(lk.Interactive()),
    **{f"Added {shape}": added(shape) for shape in SHAPES},
}
OTHERS = {
    "Independent normal": (lambda n, rng: gaussian(0.0, n, rng), 0.0),
    "Rare events, 0.005": (lambda n, rng: 1.0 * (ndtr(gaussian(0.0, n, rng)) < 0.005), 0.005),
    "Breakdowns": (breakdowns, 0.1),
    "Lognormal AR(1), 0.95": (lambda n, rng: np.exp(gaussian(0.95, n, rng)), np.exp(0.5)),
    "M/M/1, 0.5": of(lk.MM1(rho=0.5)),
    "M/M/1, 0.8, negated": of(lk.MM1(rho=0.8, initial_customers=50), -1),
    "M/M/1, 0.95": of(lk.MM1(rho=0.95)),
    "AR(1), −0.9": of(lk.AR1(phi=-0.9, start=50.0)),
    "AR(2), damped": of(lk.AR2(0.99, -0.9)),
    "MA(1), −0.8": (differenced, 0.0),
    "Two time scales": (two_scales, 0.0),
    "Daily cycle": (daily, 0.0),
    "Two wild values": (wild_start, 0.0),
    "Step, 2.3 over 20%": added("step", 2.3),
    "Step, −4.6 over 40%": added("step", -4.6, 0.4),
    "Linear, 2.3 over 10%": added("linear", 2.3, 0.1),
    "Linear, 10 over 40%": added("linear", 10.0, 0.4),
    "Exponential, −20 over 30%": added("exponential", -20.0, 0.3),
    "Oscillation, 15 over 30%": added("oscillation", 15.0, 0.3),
    "M/M/1, 0.8, plus 15 linear": added("linear", 15.0, 0.2, lk.MM1(rho=0.8)),
}


def _running_average(process):
    return lambda n, rng: process.simulate(n, rng=rng).cumsum() / np.arange(1, n + 1)


def _drift(phi):
    return lambda n, rng: gaussian(phi, n, rng) + np.linspace(0, 2, n)


# name → (simulate, the most often that "ok" may be said)
UNSTEADY = {
    "M/M/1, ρ = 1.1": (lambda n, rng: lk.MM1(rho=1.1).simulate(n, rng=rng), 0.01),
    "Random walk": (lambda n, rng: gaussian(0.0, n, rng).cumsum(), 0.15),
    "Running average of M/M/1, 0.9": (_running_average(lk.MM1(rho=0.9)), 0.10),
    "Running average of M/M/1, 0.5": (_running_average(lk.MM1(rho=0.5)), 0.10),
    "Running average of AR(1), 0.9": (_running_average(NOISE), 0.10),
    "Drift of 2 s.d., AR(1), 0.5": (_drift(0.5), 0.05),
    "Drift of 2 s.d., AR(1), 0.9": (_drift(0.9), 0.05),
}
