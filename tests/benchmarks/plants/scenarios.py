"""What can happen to a simulated plant, or to its log.

A scenario is a function that alters a Plant. An uneventful one returns nothing, and any claim about its log is a false
alarm. An eventful one returns the Effect that the summary should find. A scenario's name is part of its random seed,
so renaming it changes its figures.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.report.story import StoryKind
from tests.benchmarks.plants.simulator import MODES, PlantSize

HOURS_HEADER = "Hours per week"
ALL = "all"  # the effect is on every asset or mode, so a story must name none
ANY = "any"  # a story may name what it likes

_SEAL_LEAK = MODES.index("Seal leak")
_ELECTRICAL = MODES.index("Electrical")
_BAD_PUMP = 6  # its place among the assets
_MARGIN_DAYS = 60  # keeps an event away from the ends of the log
SMALLEST_SIZE = PlantSize(assets=_BAD_PUMP + 1, months=7)  # has room for the bad pump, and for a gap between margins


@dataclass(frozen=True)
class Effect:
    """What really happened, as a story has to tell it."""

    kinds: tuple[StoryKind, ...]  # any one of these is right
    asset: str = ALL
    mode: str = ANY
    date: pd.Timestamp | None = None  # of a step that the story has to date


# Uneventful: nothing deteriorates.


def steady(plant):
    """Leave the plant as it is."""


def season(plant):
    """Add a peak of 70% for about three months of each year. It is no sine wave, since the summary fits one."""
    peak_day = plant.rng.uniform(0, 365)
    days_from_peak = (plant.dates.day_of_year.values - peak_day + 182.5) % 365 - 182.5
    plant.rates *= 0.85 * (1 + 0.7 * np.exp(-0.5 * (days_from_peak / 42) ** 2))


def good_and_bad_months(plant, cv=0.25):
    """Add overdispersion: each month's rate has an independent gamma factor with this coefficient of variation."""
    factors = plant.rng.gamma(cv**-2, cv**2, plant.month_of_day[-1] + 1)
    plant.rates *= factors[plant.month_of_day]


def lingering_months(plant):
    """Let the months vary by 30%, with an autocorrelation of 0.5. Large real logs look like this."""
    sigma = 0.3
    autocorrelation = 0.5
    log_factors = plant.rng.normal(0, sigma, plant.month_of_day[-1] + 1)
    for month in range(1, len(log_factors)):
        carried_over = autocorrelation * log_factors[month - 1]
        log_factors[month] = carried_over + (1 - autocorrelation**2) ** 0.5 * log_factors[month]
    plant.rates *= np.exp(log_factors[plant.month_of_day] - sigma**2 / 2)  # with a mean of 1


def shutdown(plant):
    """Run on weekdays only, and close from 1 to 21 August."""
    is_weekday = plant.dates.day_of_week < 5
    is_closed = (plant.dates.month == 8) & (plant.dates.day <= 21)
    plant.rates *= np.where(is_weekday & ~is_closed, 7 / 5, 0)


def missing_months(plant):
    """Lose two months of the log."""
    first_day = plant.rng.integers(_MARGIN_DAYS, plant.log_days - 2 * _MARGIN_DAYS)
    plant.logged_share[first_day : first_day + 61] = 0


def new_system(plant):
    """Let logging rise from 20% to 100% over the first three to six months."""
    plant.logged_share = np.interp(plant.days, [0, plant.rng.uniform(90, 180)], [0.2, 1])


def late_entry(plant):
    """Let the share of orders that are in the export fall from 90% to 10% over the last 30 days."""
    plant.logged_share[plant.log_days - 30 : plant.log_days] = np.linspace(0.9, 0.1, 30)


def growing_fleet(plant):
    """Put three assets in eight into service during the log."""
    new_assets = 3 * len(plant.assets) // 8
    first_days = plant.rng.uniform(_MARGIN_DAYS, plant.log_days - _MARGIN_DAYS, (new_assets, 1, 1))
    plant.rates[-new_assets:] *= np.where(plant.days >= first_days, 1, 0)


def two_kinds(plant):
    """Turn a sixth of the pumps into conveyors, which fail three times as often. All are normal for their kind."""
    conveyors = max(len(plant.assets) // 6, 3)
    plant.assets[-conveyors:] = [f"CONV-{number:02}" for number in range(1, conveyors + 1)]
    plant.rates[-conveyors:] *= 3


def unequal_use(plant):
    """Run the pumps for different hours a week, which the log gives. They are alike per running hour."""
    hours = plant.rng.choice([40, 80, 168], len(plant.assets), p=[0.35, 0.5, 0.15])
    plant.rates *= (hours / hours.mean())[:, None, None]
    hours_by_asset = dict(zip(plant.assets, hours, strict=True))

    def add_hours(log):
        return log.assign(**{HOURS_HEADER: log.Asset.map(hours_by_asset)})

    plant.edit_log = add_hours


def repeat_orders(plant):
    """Let 40% of the orders be repeats of an earlier one."""
    plant.repeats_per_order = 0.4


def renamed_code(plant):
    """Give one mode a new name halfway through the log."""

    def rename(log):
        is_renamed = (log.Mode == MODES[_SEAL_LEAK]) & (log.index > len(log) / 2)
        return log.assign(Mode=log.Mode.mask(is_renamed, "ELP"))

    plant.edit_log = rename


def mistyped_years(plant):
    """Date three of the first rows a year early."""

    def mistype(log):
        return log.assign(Date=log.Date.mask(log.index.isin([2, 5, 9]), log.Date - pd.DateOffset(years=1)))

    plant.edit_log = mistype


def one_day_campaign(plant):
    """Let one inspection raise an order for every asset on the same day."""

    def add_campaign(log):
        date = plant.dates[plant.rng.integers(_MARGIN_DAYS, plant.log_days - _MARGIN_DAYS)]
        orders = {"Asset": plant.assets, "Date": date, "Mode": "Coupling", "Downtime (h)": 3.0, "Cost": 700.0}
        return pd.concat([log, pd.DataFrame(orders)]).sort_values("Date", kind="stable")

    plant.edit_log = add_campaign


def ordinary_plant(plant):
    """Combine a season, some overdispersion, a shutdown and repeat orders."""
    season(plant)
    good_and_bad_months(plant, cv=0.15)
    shutdown(plant)
    plant.repeats_per_order = 0.25


# Eventful: something real happens, and goes on.


def mode_steps_up(plant):
    """Return the effect of one mode coming four times as often from some day on, on every asset."""
    first_day = int(plant.log_days * plant.rng.uniform(0.5, 0.75))
    plant.rates[:, _ELECTRICAL, first_day:] *= 4
    return Effect((StoryKind.RISE,), mode=MODES[_ELECTRICAL], date=plant.dates[first_day])


def true_lemon(plant):
    """Return the effect of one pump failing 2.5 times as often as the others."""
    plant.rates[_BAD_PUMP] *= 2.5
    return Effect((StoryKind.OUTLIER,), asset=plant.assets[_BAD_PUMP])


def repair_time_doubles(plant):
    """Return the effect of repairs taking twice as long in the last six months."""
    plant.median_repair_hours[plant.log_days - 182 :] *= 2
    return Effect((StoryKind.REPAIR_TIME,))


def fleet_worsens(plant):
    """Return the effect of all rates rising by 60% over the log."""
    plant.rates *= 1.6 ** (plant.days / plant.log_days - 0.5)
    return Effect((StoryKind.RISE,), mode=ALL)


def mode_takes_off(plant):
    """Return the effect of one mode on one pump rising fifteenfold in the last three months."""
    plant.rates[_BAD_PUMP, _ELECTRICAL, plant.log_days - 91 :] *= 15
    return Effect((StoryKind.RISE, StoryKind.OUTLIER), asset=plant.assets[_BAD_PUMP])


def fix_halves_mode(plant):
    """Return the effect of one mode coming half as often from some day on."""
    first_day = int(plant.log_days * plant.rng.uniform(0.4, 0.7))
    plant.rates[:, _SEAL_LEAK, first_day:] /= 2
    return Effect((StoryKind.FALL,), mode=MODES[_SEAL_LEAK])


UNEVENTFUL = (
    steady,
    season,
    good_and_bad_months,
    lingering_months,
    shutdown,
    missing_months,
    new_system,
    late_entry,
    growing_fleet,
    two_kinds,
    unequal_use,
    repeat_orders,
    renamed_code,
    mistyped_years,
    one_day_campaign,
    ordinary_plant,
)
# Each eventful scenario, with the least share of its logs in which it should be found at the default PlantSize.
POWER_TARGETS = {
    mode_steps_up: 0.8,
    true_lemon: 0.85,
    repair_time_doubles: 0.9,
    fleet_worsens: 0.45,
    mode_takes_off: 0.35,
    fix_halves_mode: 0.35,
}
SCENARIOS = {scenario.__name__: scenario for scenario in (*UNEVENTFUL, *POWER_TARGETS)}
