"""What the server takes on. docs/workbench.md states these."""

UPLOAD_BYTES = 512 * 2**20
REQUEST_BYTES = 16 * 2**20
EDITED_ROWS = 20_000
"""In all the tables of a case on a page."""
RUN_SECONDS = 600
RUNS_AT_ONCE = 32
