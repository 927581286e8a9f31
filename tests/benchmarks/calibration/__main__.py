"""python -m tests.benchmarks.calibration [NAME ...] [--runs N]: prints Markdown; a missed target is bold."""

import argparse
import pkgutil
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import numpy as np

from engine.errors import InputError
from tests.benchmarks import calibration

TARGETS = {"Coverage": (92, 98), "90% coverage": (87, 93), "False alarms": (0, 7.5), "Power": (0, 100), "Any": (0, 10)}


def run_cell(module, study_index, scenario_index, runs):
    study = import_module(module).STUDIES[study_index]
    outcomes, refused = defaultdict(list), 0
    runs = min(runs, study.most_runs)
    for run in range(runs):
        try:
            result = study.trial(study.scenarios[scenario_index], np.random.default_rng([scenario_index, run]))
        except InputError:
            refused += 1
            continue
        for measure, outcome in result.items():
            outcomes[measure].append(bool(outcome))
    return {measure: 100 * np.mean(values) for measure, values in outcomes.items()}, 100 * refused / runs


def shown(measure, value, scenario):
    if value is None:
        return "–"
    low, high = next(target for start, target in TARGETS.items() if measure.startswith(start))
    return f"{value:.1f}" if scenario.failures < 30 or low <= round(value, 1) <= high else f"**{value:.1f}**"


def print_study(study, cells):
    measures = list(dict.fromkeys(measure for rates, _ in cells for measure in rates))
    print(f"### {study.title}\n\n| Log | {' | '.join(measures)} | Refused |\n|{' --- |' * (len(measures) + 2)}")
    for scenario, (rates, refused) in zip(study.scenarios, cells, strict=True):
        values = " | ".join(shown(measure, rates.get(measure), scenario) for measure in measures)
        print(f"| {scenario} | {values} | {refused:.1f} |")
    print(flush=True)


def main():
    available = [module.name for module in pkgutil.iter_modules(calibration.__path__) if module.name != "__main__"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(available))
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        for name in arguments.names or available:
            module = f"{calibration.__name__}.{name}"
            for index, study in enumerate(import_module(module).STUDIES):
                cells = [
                    pool.submit(run_cell, module, index, cell, arguments.runs) for cell in range(len(study.scenarios))
                ]
                print_study(study, [cell.result() for cell in cells])


if __name__ == "__main__":
    main()
