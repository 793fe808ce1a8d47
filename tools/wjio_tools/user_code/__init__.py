"""Python files that users write: a model of their own, and a program for the module."""
