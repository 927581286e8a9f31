"""python -m tests.benchmarks.speed [NAME ...]: prints Markdown; a missed target is bold."""

import pkgutil
import sys
from importlib import import_module

from tests.benchmarks import speed


def main():
    available = [module.name for module in pkgutil.iter_modules(speed.__path__) if module.name != "__main__"]
    if speed.surpyval() is None:
        print('SurPyval is not installed, so the comparisons with it are left out: pip install ".[peer]"\n')
    print("| Job | Measured | Target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or available:
        for result in import_module(f"{speed.__name__}.{name}").measure():
            measured = result.measured if result.met else f"**{result.measured}**"
            print(f"| {result.job} | {measured} | {result.target} |", flush=True)


if __name__ == "__main__":
    main()
