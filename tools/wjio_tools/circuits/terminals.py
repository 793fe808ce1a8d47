"""The screw terminals, under the original's names and numbers."""

from dataclasses import dataclass

from wjio_tools.circuits.data_files import read_data
from wjio_tools.part import Part, is_serial


@dataclass(frozen=True)
class Terminal:
    number: int
    name: str
    job: str  # as in data/terminals.toml
    net: str | None = None  # none if nothing is behind it
    is_extra: bool = False  # the original has no such terminal


def original_terminals(part: Part) -> list[Terminal]:
    """A model of the user's own gets one terminal for each thing that it has."""
    model = part.model
    listed = None if part.model_file else read_data("terminals.toml").get(model.name)
    words = listed.split() if listed else ["PW+", "GND"]
    if not listed:
        words += ["DATA+=A", "DATA-=B"] if is_serial(model) else []
        words += [f"DI{n}" for n in range(model.di_count)]
        words += [f"DO{n}" for n in range(model.do_count)]
        words += [f"IN{n}=AI{n}" for n in range(model.ai_count)]
        words += [f"OUT{n}=AO{n}" for n in range(model.ao_count)]
        words += ["A.GND=AGND"] if model.ai_count or model.ao_count else []
    return [
        Terminal(number, word.partition("=")[0], word.rpartition("=")[2])
        for number, word in enumerate(words, start=1)
    ]


def wire_terminals(
    terminals: list[Terminal], nets: set[str], returns: dict[str, str]
) -> list[Terminal]:
    """Give each terminal its net. `returns` has the net of each input's negative terminal."""
    by_job = {net.removeprefix("T_"): net for net in sorted(nets) if net.startswith("T_")}
    extra_jobs = [job for job in by_job if job not in {each.job for each in terminals}]
    by_job |= {net: net for net in ("GND", "AGND") if net in nets} | returns
    wired = [Terminal(each.number, each.name, each.job, by_job.get(each.job)) for each in terminals]
    for number, job in enumerate(extra_jobs, start=len(wired) + 1):
        wired.append(Terminal(number, job.replace("AI", "IN"), job, by_job[job], is_extra=True))
    return wired
