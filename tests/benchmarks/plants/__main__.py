"""Prints how often the summary makes a claim about simulated plants, and how often the forecast holds.

    python -m tests.benchmarks.plants [NAME ...]

The figures are percentages of the logs, as Markdown. A missed target is bold.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tests.benchmarks.common import bold_if_missed, make_parser, positive_integer, print_header, print_row
from tests.benchmarks.plants.scenarios import POWER_TARGETS, SCENARIOS, SMALLEST_SIZE, UNEVENTFUL
from tests.benchmarks.plants.scoring import run_trial
from tests.benchmarks.plants.simulator import PlantSize

# The targets for uneventful logs, as shares of them.
MOST_FALSE_ALARMS = 0.07
MOST_FALSE_ALARMS_IN_ONE_SCENARIO = 0.2
LEAST_FORECAST_COVERAGE = 0.85


def percentage_cell(successes, lowest=0, highest=1):
    """Return the share of true values as a cell, in bold if it is outside these limits. None is left out."""
    judged = [success for success in successes if success is not None]
    if not judged:
        return "–"
    share = np.mean(judged)
    return bold_if_missed(f"{100 * share:.1f}", lowest <= share <= highest)


def print_outcomes(name, outcomes, *, least_claims=0, most_claims=1, least_coverage=0):
    """Print one row of the table. The keywords are its targets."""
    print_row(
        name,
        percentage_cell([outcome.has_claim for outcome in outcomes], least_claims, most_claims),
        percentage_cell([outcome.forecast_holds for outcome in outcomes], lowest=least_coverage),
        percentage_cell([outcome.stories_add_up for outcome in outcomes], lowest=1),
    )


def parse_arguments():
    """Return the arguments of the command line."""
    parser = make_parser(__doc__, SCENARIOS)
    parser.add_argument("--runs", type=positive_integer, default=40, help="logs for each scenario")
    parser.add_argument("--seed", type=int, default=0, help="of the first log; the others count up from it")
    parser.add_argument("--assets", type=positive_integer, default=PlantSize.assets)
    parser.add_argument("--months", type=positive_integer, default=PlantSize.months)
    parser.add_argument("--per-month", type=float, default=PlantSize.failures_per_month, help="failures of each asset")
    parser.add_argument("--workers", type=positive_integer, help="processes; by default one for each core")
    arguments = parser.parse_args()
    if arguments.assets < SMALLEST_SIZE.assets or arguments.months < SMALLEST_SIZE.months:
        parser.error(f"The scenarios need {SMALLEST_SIZE.assets} assets and {SMALLEST_SIZE.months} months.")
    if arguments.seed < 0 or not arguments.per_month > 0:
        parser.error("--seed cannot be negative, and --per-month must be above 0.")
    return arguments


def main():
    """Run the chosen scenarios, and print a row for each and one for all the uneventful ones."""
    arguments = parse_arguments()
    size = PlantSize(arguments.assets, arguments.months, arguments.per_month)
    seeds = range(arguments.seed, arguments.seed + arguments.runs)
    uneventful_outcomes = []
    print_header("Scenario", "Has the claim", "The 90% forecast holds", "The stories add up")
    with ProcessPoolExecutor(arguments.workers) as pool:
        for name in arguments.names or SCENARIOS:
            scenario = SCENARIOS[name]
            outcomes = list(pool.map(partial(run_trial, scenario, size), seeds))
            if scenario in UNEVENTFUL:
                uneventful_outcomes += outcomes
                print_outcomes(name, outcomes, most_claims=MOST_FALSE_ALARMS_IN_ONE_SCENARIO)
            else:
                print_outcomes(name, outcomes, least_claims=POWER_TARGETS[scenario] if size == PlantSize() else 0)
    if uneventful_outcomes:
        print_outcomes(
            "All uneventful logs",
            uneventful_outcomes,
            most_claims=MOST_FALSE_ALARMS,
            least_coverage=LEAST_FORECAST_COVERAGE,
        )


if __name__ == "__main__":
    main()
