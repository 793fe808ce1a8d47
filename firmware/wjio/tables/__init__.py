"""Rows that several models' tables share: settings, registers and commands, by subject."""
