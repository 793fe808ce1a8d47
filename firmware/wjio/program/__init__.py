"""Runs a user's Python beside a model. A board without a program never loads it."""
