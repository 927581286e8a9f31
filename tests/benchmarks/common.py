"""What the benchmarks share: their command lines, their Markdown tables, and the check for outside data."""

import argparse
import pkgutil
import sys


def module_names(package):
    """Return the names of a package's modules, without its __main__."""
    return [module.name for module in pkgutil.iter_modules(package.__path__) if module.name != "__main__"]


def make_parser(description, available_names):
    """Return a parser whose positional arguments, `names`, choose among the parts of a benchmark."""
    listing = ", ".join(available_names)

    def known_name(name):
        if name not in available_names:
            raise argparse.ArgumentTypeError(f"'{name}' is none of {listing}")
        return name

    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", type=known_name, metavar="NAME", help=listing)
    return parser


def positive_integer(text):
    """Return the number that a flag such as --runs gives."""
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def require_outside_data(paths):
    """End the program with a one-line message and status 1 if one of these files or folders is missing."""
    for path in paths:
        if not path.exists():
            sys.exit(f"This benchmark needs data that is not in the repository, and {path} is missing.")


def print_header(*headers):
    """Print the first two lines of a Markdown table."""
    print_row(*headers)
    print_row(*["---"] * len(headers))


def print_row(*cells):
    """Print a line of a Markdown table at once, since the next may take minutes."""
    print(f"| {' | '.join(cells)} |", flush=True)


def bold_if_missed(text, meets_target):
    """Return the text of a cell, in bold if it misses its target."""
    return text if meets_target else f"**{text}**"
