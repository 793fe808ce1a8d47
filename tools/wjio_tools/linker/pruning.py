"""Drops the definitions that a board never uses, such as the rows of other models."""

import ast
from collections.abc import Collection

from wjio_tools.linker.source_module import bound_names, used_names


def drop_unused(statements: list[ast.stmt], exports: Collection[str]) -> list[ast.stmt]:
    """Return the statements without the definitions that nothing reaches from `exports`."""
    wanted = set(exports)
    waiting = {statement: set(bound_names(statement)) for statement in statements}
    while reached := [each for each, names in waiting.items() if not names or names & wanted]:
        for statement in reached:
            del waiting[statement]
            wanted |= used_names([statement])
    return [statement for statement in statements if statement not in waiting]
