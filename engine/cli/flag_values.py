"""Reads the values of flags that several commands share. Each function serves as an argparse `type`."""

import argparse


def parse_name_and_value(text: str) -> tuple[str, str]:
    """Return the two sides of a text such as 'asset=Machine'."""
    name, equals_sign, value = text.partition("=")
    if not equals_sign:
        raise argparse.ArgumentTypeError(f"'{text}' needs an equals sign")
    return name, value


def parse_role_and_headers(text: str) -> tuple[str, str]:
    """Return the role in lower case, and the headers as they were typed."""
    role, headers = parse_name_and_value(text)
    return role.strip().lower(), headers


def parse_row_number(text: str) -> int:
    """Return the number of a row in a sheet. It may be 0, which stands for no row."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is not a row number")
    return int(text)
