"""Sizes past which input is refused at once. All lie well above real use."""

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 500 * 2**20
ROWS = 3_000_000
CELLS = 50_000_000
FIRST_YEAR = 1940
SPAN_YEARS = 80
