"""One file for each of the bench tool's commands."""
