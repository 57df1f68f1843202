"""One trading day's synthetic files for an operated ledger. The same day always gives the same values."""

from datetime import date, datetime, time, timedelta
from functools import cache

import numpy as np
import polars as pl
from benchmarks import market

# Ordinary sufficiency results stay under the 75% trigger. Those of a rough day pass it.
SUFFICIENCY_SHARE = 0.7


@cache
def _accounts(accounts: int) -> tuple[pl.DataFrame, np.ndarray]:
    scale = np.random.default_rng(601).lognormal(17, 2, accounts) / 100
    return pl.DataFrame({"account": market.names(accounts)}), scale


def snapshots(accounts: int, day: date, minutes: list[int]) -> pl.DataFrame:
    names, scale = _accounts(accounts)
    dollars = np.random.default_rng([day.toordinal(), *minutes]).normal(0.3, 1, (len(minutes), accounts)) * scale
    times = pl.DataFrame({"time": [datetime.combine(day, time()) + timedelta(minutes=each) for each in minutes]})
    rows = times.join(names, how="cross", maintain_order="left_right")
    return rows.with_columns(risk_increase=dollars.ravel().round(2))


def _sizes(members: list[str]) -> np.ndarray:
    sizes = np.random.default_rng(1003).lognormal(19, 1.2, len(market.MEMBERS))
    return sizes[[market.MEMBERS.index(member) for member in members]]


def daily(members: list[str], day: date) -> pl.DataFrame:
    random = np.random.default_rng([1, day.toordinal()])
    measures = {name: (_sizes(members) * random.uniform(0.5, 1.5, len(members))).round() for name in market.MEASURES}
    return pl.DataFrame({"date": str(day), "member": members, **measures})


def stress(members: list[str], day: date, roughness: float = 1) -> pl.DataFrame:
    random = np.random.default_rng([2, day.toordinal()])
    names = [f"s{number}" for number in range(market.SCENARIOS)]
    scenarios = pl.DataFrame({"scenario": names, "purpose": ["sizing", "sufficiency"] * (market.SCENARIOS // 2)})
    rows = scenarios.join(pl.DataFrame({"date": str(day), "group": members}), how="cross", maintain_order="left_right")
    exposure = np.tile(_sizes(members), market.SCENARIOS) * random.lognormal(0, 0.15, len(rows))
    exposure *= np.where(rows["purpose"] == "sizing", 1, SUFFICIENCY_SHARE * roughness)
    return rows.with_columns(exposure=exposure.round(2))


def deposits(contributions: dict[str, float], day: date) -> pl.DataFrame:
    """Nearly every member holds a little more than it must, and about one a day a little less."""
    cover = np.random.default_rng([3, day.toordinal()]).uniform(0.9995, 1.05, len(contributions))
    balances = np.array(list(contributions.values())) * cover
    return pl.DataFrame({"date": str(day), "member": list(contributions), "deposit": balances.round(2)})
