"""Prints the coverage, false alarms and power of each question, on simulated logs.

    python -m tests.benchmarks.calibration [NAME ...]

The figures are percentages of the runs, as Markdown. A missed target is bold.
"""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module

import numpy as np

from engine.errors import InputError
from tests.benchmarks import calibration
from tests.benchmarks.common import (
    bold_if_missed,
    make_parser,
    module_names,
    positive_integer,
    print_header,
    print_row,
)

# The lowest and the highest percentage that is acceptable, by the start of a measure's name.
TARGETS = {
    "Coverage": (92, 98),  # of a 95% interval
    "90% coverage": (87, 93),
    "False alarms": (0, 7.5),
    "Power": (0, 100),
    "Any": (0, 10),  # a false alarm among all the tests of the summary
}
FEWEST_FAILURES_FOR_TARGETS = 30  # with fewer, the program itself warns that its intervals are rough


@dataclass(frozen=True)
class ScenarioResult:
    """One row of a study's table."""

    percentages: dict[str, float]  # by measure, of the runs that judged it
    refused_percentage: float


def studies_in(module_name):
    """Return the studies of one module of this package."""
    return import_module(f"{calibration.__name__}.{module_name}").STUDIES


def run_scenario(module_name, study_index, runs, scenario_index):
    """Return the result of one scenario. It takes names and numbers, since it runs in another process."""
    study = studies_in(module_name)[study_index]
    runs = min(runs, study.most_runs)
    outcomes_by_measure = defaultdict(list)
    refusals = 0
    for run in range(runs):
        try:
            outcomes = study.trial(study.scenarios[scenario_index], np.random.default_rng([scenario_index, run]))
        except InputError:
            refusals += 1
            continue
        for measure, outcome in outcomes.items():
            outcomes_by_measure[measure].append(bool(outcome))
    percentages = {measure: 100 * np.mean(outcomes) for measure, outcomes in outcomes_by_measure.items()}
    return ScenarioResult(percentages, 100 * refusals / runs)


def target_of(measure):
    """Return the lowest and the highest acceptable percentage of a measure."""
    for prefix, target in TARGETS.items():
        if measure.startswith(prefix):
            return target
    raise ValueError(f"The measure '{measure}' starts with no key of TARGETS")


def percentage_cell(measure, percentage, scenario):
    """Return a percentage as a cell of the table, or a dash if no run judged it."""
    if percentage is None:
        return "–"
    lowest, highest = target_of(measure)
    is_exempt = scenario.failures < FEWEST_FAILURES_FOR_TARGETS
    return bold_if_missed(f"{percentage:.1f}", is_exempt or lowest <= round(percentage, 1) <= highest)


def print_study(study, results):
    """Print a study's table, with a row for each scenario and a column for each measure."""
    measures = list(dict.fromkeys(measure for result in results for measure in result.percentages))
    print(f"### {study.title}\n")
    print_header("Log", *measures, "Refused")
    for scenario, result in zip(study.scenarios, results, strict=True):
        cells = [percentage_cell(measure, result.percentages.get(measure), scenario) for measure in measures]
        print_row(str(scenario), *cells, f"{result.refused_percentage:.1f}")
    print(flush=True)


def main():
    """Run the studies of the chosen modules, with their scenarios side by side in several processes."""
    available_names = module_names(calibration)
    parser = make_parser(__doc__, available_names)
    parser.add_argument("--runs", type=positive_integer, default=1000, help="of each scenario; slow studies take fewer")
    parser.add_argument("--workers", type=positive_integer, help="processes; by default one for each core")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        for module_name in arguments.names or available_names:
            for study_index, study in enumerate(studies_in(module_name)):
                run_one = partial(run_scenario, module_name, study_index, arguments.runs)
                print_study(study, list(pool.map(run_one, range(len(study.scenarios)))))


if __name__ == "__main__":
    main()
