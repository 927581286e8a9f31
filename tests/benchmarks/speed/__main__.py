"""Prints the program's times against their targets.

    python -m tests.benchmarks.speed [NAME ...]

The table is Markdown, and a missed target is bold. `real_logs` runs only if it is named, because its logs are not in
the repository.
"""

from importlib import import_module

from tests.benchmarks import speed
from tests.benchmarks.common import (
    bold_if_missed,
    make_parser,
    module_names,
    print_header,
    print_row,
    require_outside_data,
)
from tests.benchmarks.speed import real_logs


def main():
    """Print the rows of the chosen modules."""
    available_names = module_names(speed)
    names = make_parser(__doc__, available_names).parse_args().names
    if not names:
        names = [name for name in available_names if name != "real_logs"]
    if "real_logs" in names:
        require_outside_data(real_logs.PATHS)
    if speed.load_peer() is None:
        print('SurPyval is not installed, so the comparisons with it are left out: pip install ".[peer]"\n')
    print_header("Job", "Measured", "Target")
    for name in names:
        for row in import_module(f"{speed.__name__}.{name}").measure():
            print_row(row.job, bold_if_missed(row.measured, row.meets_target), row.target)


if __name__ == "__main__":
    main()
