"""`--help` in a technician's words. Typer's own shows Python's types, and reflows examples."""

import inspect
import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

EXAMPLES = "Examples:"
_WIDEST = 100
_NAME_WIDTH = 28

Sections = dict[str, list[tuple[str, str]]]


class PlainCommand(TyperCommand):
    """Its docstring ends with a paragraph of examples, one to a line."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(_page(self, ctx, _parameters(self, ctx)))


class PlainGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        commands = [(name, _first_sentence(each.help)) for name, each in self.commands.items()]
        formatter.write(_page(self, ctx, {"Commands": commands} | _parameters(self, ctx)))


def _page(command: TyperCommand | TyperGroup, ctx: Any, sections: Sections) -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST) - 1
    text, _, examples = inspect.cleandoc(command.help or "").partition(EXAMPLES)
    words = ["COMMAND"] if "Commands" in sections else [n for n, _ in sections.get("Arguments", ())]
    blocks = [" ".join(["Usage:", ctx.command_path, *words, "[OPTIONS]"])]
    blocks += [textwrap.fill(each, width) for each in text.strip().split("\n\n")]
    lines = [f"  {each.strip()}" for each in examples.splitlines() if each.strip()]
    blocks += ["\n".join([EXAMPLES, *lines])] if lines else []
    blocks += ["\n".join([f"{title}:", *_table(rows, width)]) for title, rows in sections.items()]
    return "\n\n".join(blocks) + "\n"


def _parameters(command: TyperCommand | TyperGroup, ctx: Any) -> Sections:
    sections: Sections = defaultdict(list)
    for each in sorted(command.get_params(ctx), key=lambda each: isinstance(each, TyperOption)):
        if isinstance(each, TyperArgument):
            sections["Arguments"].append((each.metavar or str(each.name).upper(), each.help or ""))
        elif isinstance(each, TyperOption) and not each.hidden:
            sections[each.rich_help_panel or "Options"].append(_option_row(each))
    return sections


def _option_row(option: TyperOption) -> tuple[str, str]:
    name, text = ", ".join(option.opts + option.secondary_opts), option.help or ""
    if option.is_flag:
        return name, text
    choices = "|".join(str(each) for each in option.type_descriptor.choices or ())
    if option.required:
        text += " Required."
    elif option.show_default and option.default not in (None, "", (), []):
        text += f" Default: {option.default}."
    return f"{name} {option.metavar or choices or 'VALUE'}", text


def _table(rows: list[tuple[str, str]], width: int) -> Iterator[str]:
    indent = " " * min(max(len(name) for name, _ in rows) + 4, _NAME_WIDTH)
    for name, text in rows:
        lines = textwrap.wrap(text, max(width - len(indent), 20), break_on_hyphens=False)
        is_too_long = len(name) + 4 > len(indent)
        yield (
            f"  {name}"
            if is_too_long or not lines
            else f"  {name} ".ljust(len(indent)) + lines.pop(0)
        )
        yield from (indent + line for line in lines)


def _first_sentence(text: str | None) -> str:
    return " ".join((text or "").split("\n\n")[0].split()).split(". ")[0].removesuffix(".") + "."
