"""Limits on the size of input. Anything beyond them is refused before work starts."""

from numbers import Integral

from .errors import InputError, quoted

SWITCHES = 20_000
TERMINALS = 30
CHANNELS = 1000
DIGITS = 10_000
INTEGRATED_DIGITS = 200
SMALLEST_GAP_EXPONENT = -3000
LARGEST_ENERGY = 10**6
BETA = 10**4

FORMULA_LENGTH = 20_000
STATEMENT_LENGTH = 100_000
LATEX_TOKENS = 2_000_000
LATEX_FILES = 500
FORMULA_DEPTH = 30
NUMBER_BITS = 14_000  # Just under the 4,300 digits that Python is willing to print.
FILE_BYTES = 50_000_000

POINTS = 10**8
PRINTED_POINTS = 10**6
TABLE_ROWS = 10**6
JUNCTION_TERMINALS = 8
FUNCTION_CALLS = 20_000
KELVINS = (1e-4, 1e6)

COMPACT_SWITCHES = 200
COMPACT_PROBES = 6
# By the number of coupled probes. Each probe raises the degree of the polynomials by two.
EXPANDED_SWITCHES = {0: 40, 1: 12, 2: 4, 3: 2, 4: 1}
EXPANSION_BYTES = 2e9
SIDE_EXPANSION_BYTES = 1.5e8  # For an expansion that the user did not ask for, such as a zero test.
SERIES_ORDER = 40

RIDGE_GAP = 5000
RIDGE_DIGITS = 200
RIDGE_SWITCHES = 6
ASYMPTOTIC_SWITCHES = 6
ENCLOSED_SWITCHES = 3
CENSUS_SWITCHES = 7
CENSUS_BOUNDS_SWITCHES = 6
SEARCH_SWITCHES = 12
SEARCH_TERMINALS = 6
CLAIM_SWITCHES = 3
CLAIM_SECONDS = 30
JOBS = 256


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` if it is a whole number from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        given = "the text " * (type(value) is str) + quoted(value)
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {given}")
    return int(value)
