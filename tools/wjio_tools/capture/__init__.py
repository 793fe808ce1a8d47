"""Fetches every reading that a module takes: `wjio capture`, and `capture` in Python."""
