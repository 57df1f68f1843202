"""A synthetic clearing house. Values are drawn independently, which makes them harder to compress than real ones."""

from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.format_1 import format_1_holidays
from clearledger.domain.values.times import Month

MEMBERS = [f"M{number:03}" for number in range(110)]
SCENARIOS = 20
# Hourly overnight, then every 20 minutes: 39 a day.
MINUTES = [*range(30, 510, 60), *range(510, 1111, 20)]
MEASURES = ("margin", "shortfall", "volume", "total_risk", "open_interest")
TYPES = ("customer", "firm", "market-maker")


def days_of(month: Month) -> list[date]:
    return Calendar(partial(format_1_holidays, "exchanges")).between(month.first_day, month.last_day)


def names(accounts: int) -> list[str]:
    return [f"A{number:06}" for number in range(accounts)]


def write_roster(accounts: int) -> None:
    Path("members.csv").write_text("member,name,admitted\n" + "".join(f"{m},Synthetic,2010-01-04\n" for m in MEMBERS))
    rows = (f"{name},{MEMBERS[n % len(MEMBERS)]},{TYPES[n % 3]},2010-01-04\n" for n, name in enumerate(names(accounts)))
    Path("accounts.csv").write_text("account,member,type,opened\n" + "".join(rows))


def snapshots(accounts: int, day: date, minutes: list[int]) -> pl.DataFrame:
    scale = np.random.default_rng(601).lognormal(17, 2, accounts) / 100
    dollars = np.random.default_rng([day.toordinal(), *minutes]).normal(0.3, 1, (len(minutes), accounts)) * scale
    times = pl.DataFrame({"time": [f"{day}T{minute // 60:02}:{minute % 60:02}:00" for minute in minutes]})
    rows = times.join(pl.DataFrame({"account": names(accounts)}), how="cross", maintain_order="left_right")
    return rows.with_columns(risk_increase=dollars.ravel())


def write_snapshots(accounts: int, month: Month, name: str = "snapshots.csv") -> int:
    with Path(name).open("wb") as file:
        for day in (days := days_of(month)):
            snapshots(accounts, day, MINUTES).write_csv(file, include_header=day == days[0], float_precision=2)
    return accounts * len(MINUTES) * len(days)


def write_fund_inputs(month: Month) -> None:
    """Each member's measures, and its exposure in every scenario, for each day."""
    random = np.random.default_rng([month.year, month.number])
    days = list(map(str, days_of(month)))
    size = np.random.default_rng(1003).lognormal(19, 1.2, len(MEMBERS))
    daily = pl.DataFrame({"date": np.repeat(days, len(MEMBERS)), "member": MEMBERS * len(days)})
    measures = {name: np.tile(size, len(days)) * random.uniform(0.5, 1.5, len(daily)) for name in MEASURES}
    daily.with_columns(**measures).write_csv("daily.csv", float_precision=2)
    kinds = pl.DataFrame(
        {"scenario": [f"s{n}" for n in range(SCENARIOS)], "purpose": ["sizing", "sufficiency"] * (SCENARIOS // 2)}
    )
    stress = kinds.join(daily.rename({"member": "group"}), how="cross", maintain_order="left_right")
    exposure = np.tile(size, len(days) * SCENARIOS) * random.lognormal(0, 0.15, len(stress))
    stress.with_columns(exposure=exposure * np.where(stress["purpose"] == "sizing", 1, 0.8)).write_csv(
        "stress.csv", float_precision=2
    )
