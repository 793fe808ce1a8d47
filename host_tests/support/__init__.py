"""Shared by the tests. `bench` and `remote_end` also run on MicroPython."""
