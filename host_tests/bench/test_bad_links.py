"""Over a link that delays, drops, repeats and damages replies, a command gives the truth or fails.

WJIO_LINK_SEEDS=200 tries more seeds than the few that every run takes.
"""

import csv
import json
import os
import random
import re
import tomllib
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest
import typer

from support.virtual_wire import FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL, WJIO, Device, Faults
from wjio_tools import UserError, connect

SEEDS = range(int(os.environ.get("WJIO_LINK_SEEDS", "2")))
MODES = ("websocket", "tcp_server", "tcp_client", "udp", "modbus_tcp")
# No two values are alike, so that any reply in another's place shows.
SIGNALS = {f"ai{n}": 5.0 + 2 * n for n in range(8)} | {"di0": 0, "di1": 1, "di2": 0, "di3": 0}
SETTINGS = {"rate": 3, "channel_mask": 0x7F, "data_format": "percent"}
MODULES = [
    *(("WJ30-A4", "", kind) for kind in (WJIO, FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL)),
    *(("WJ20-A4", "protocol=ascii checksum=1", kind) for kind in (WJIO, FIRST_RELEASE, ORIGINAL)),
    *(("WJ20-A4", "protocol=ascii", kind) for kind in (WJIO, ORIGINAL)),
    ("WJ20-A4", "", REFUSING_ORIGINAL),
    ("WJ128-A4", "", ORIGINAL),
    *(("WJ31-A4", "checksum=1", kind) for kind in (WJIO, ORIGINAL)),
    ("WJ31-A4", "protocol=modbus", ORIGINAL),
    *(("WJ80-A4", f"work_mode={mode}", kind) for mode in MODES for kind in (WJIO, FIRST_RELEASE)),
    *(("WJ80-A4", f"work_mode={mode}", ORIGINAL) for mode in ("websocket", "udp", "modbus_tcp")),
]


class Trial:
    """Each method runs one command. If that succeeds, it holds the result against the module."""

    def __init__(self, virtual, folder, part, settings, kind):
        names = {each.name for each in Device(part).module.model.settings}
        texts = [f"{name}={value}" for name, value in SETTINGS.items() if name in names]
        texts += ["remote_host=127.0.0.1"] * ("remote_host" in names)
        self.device = Device(part, *texts, *settings.split(), kind=kind)
        model = self.device.module.model
        self.counts = {"ai": model.ai_count, "di": model.di_count}
        self.signals = {n: v for n, v in SIGNALS.items() if int(n[2]) < self.counts[n[:2]]}
        for name, signal in self.signals.items():
            self.device.set(name, signal)
        self.tool, self.folder, self.part = virtual(self.device), folder, part
        self.is_ours = kind in (WJIO, FIRST_RELEASE)
        self.step = 0

    def run(self, *arguments):
        """Return the result, or None for a failure, which must be one line."""
        self.step += 1
        told = [] if self.device.kind == WJIO else [f"--module={self.part}"]
        result = self.tool.run(*arguments, *told)
        errors = [line for line in result.err.splitlines() if not line.startswith("note:")]
        assert len(errors) == (result.status != 0), result
        return None if result.status else result

    def truth(self):
        outputs = self.device.board.outputs()
        terminals = {f"{kind}{n}": v for kind in outputs for n, v in enumerate(outputs[kind])}
        values = self.signals | terminals | ({"ai7": None} if "ai7" in self.signals else {})
        return pytest.approx(values, abs=0.01)

    def read(self):
        if result := self.run("read", "--json"):
            assert {n: r["value"] for n, r in json.loads(result.out).items()} == self.truth()
        return result

    def log(self):
        if result := self.run("log", "--count=3"):
            for row in csv.DictReader(result.out.splitlines()):
                cells = {name.split()[0]: cell for name, cell in list(row.items())[1:-1]}
                values = {name: float(cell) if cell else None for name, cell in cells.items()}
                assert values == self.truth() if any(cells.values()) else row["note"]
        return result

    def monitor(self):
        if result := self.run("monitor", "--count=1"):
            words = {"-": None, "on": 1, "off": 0}
            rows = [row for row in result.rows() if row and re.fullmatch("[ad][io][0-7]", row[0])]
            values = {row[0]: words[row[1]] if row[1] in words else float(row[1]) for row in rows}
            assert "no data" in result.out or values == self.truth()
        return result

    def write(self):
        outputs = self.device.board.outputs()
        wanted = {"do1": 1 - outputs["do"][1]} if outputs["do"] else {}
        wanted |= {"ao0": 1 + self.step % 7 / 2} if outputs["ao"] else {}
        result = self.run("write", *(f"{name}={value}" for name, value in wanted.items()))
        after = self.device.board.outputs()
        assert after["do"][:1] + after["do"][2:] == outputs["do"][:1] + outputs["do"][2:]
        if result:
            assert {n: after[n[:2]][int(n[2])] for n in wanted} == pytest.approx(wanted, abs=0.01)
        return result

    def show(self):
        if result := self.run("config", "--json"):
            self._check_settings(json.loads(result.out))
        return result

    def change(self):
        before = dict(self.device.settings)
        if "rate" in before:
            name, value = "rate", (before["rate"] + 1) % 4
        else:
            name, value = "data_format", 1 - before["data_format"]
        text = value if name == "rate" else ("engineering", "percent")[value]
        result = self.run("config", f"{name}={text}")
        assert self.device.settings in ([] if result else [before]) + [before | {name: value}]
        return result

    def backup(self):
        path = self.folder / f"{self.step}.toml"
        result = self.run("backup", path)
        assert path.exists() == bool(result)
        if result:
            saved = tomllib.loads(path.read_text())
            assert saved["module"] == self.part
            self._check_settings(saved["settings"])
            if self.is_ours:
                assert len(saved["settings"]) == len(
                    self.device.settings.keys() - {"password_hash"}
                )
            elif self.part == "WJ30-A4":  # its manual's, over both protocols
                assert len(saved["settings"]) == 26
        return result

    def restore(self):
        before, path = dict(self.device.settings), self.folder / f"{self.step}.toml"
        if "rate" not in before:
            return None
        rate = (before["rate"] + 2) % 4
        path.write_text(f'format = 1\nmodule = "{self.part}"\n[settings]\nrate = {rate}\n')
        result = self.run("restore", path)
        assert self.device.settings in ([] if result else [before]) + [before | {"rate": rate}]
        return result

    def status(self):
        if result := self.run("status", "--json"):
            found = json.loads(result.out)
            assert (found["part"], found["in_init"]) == (self.part, False)
            assert bool(found["firmware"]) == self.is_ours or self.device.kind == FIRST_RELEASE
            assert not found["flags"]
        return result

    def send(self):
        if "ai0" not in self.signals:
            return None
        settings, wire, faults = self.device.settings, self.tool.sim, self.tool.sim.faults
        wire.faults = replace(faults, reorders=False)  # A raw request has no tag.
        if settings.get("protocol", 1) == 1 and settings.get("work_mode", 4) == 4:
            result = self.run("send", "01 03 00 01 00 01")
            right = "0x1800" if self.part == "WJ128-A4" else "0x2CCC"  # 7 mA
        else:
            if not settings.get("checksum"):  # Nothing can show damage to a raw command's reply.
                wire.faults = replace(wire.faults, damage=0)
            result, right = self.run("send", "#011" if "baud" in settings else "#001"), ">+035.00"
        wire.faults = faults
        assert not result or right in result.out
        return result

    def export(self):
        if self.device.kind == WJIO and (result := self.run("export", "telegraf")):
            assert result.out.startswith(f"# A {self.part}:")
            return result
        return None

    def calibrate(self, monkeypatch):
        if "ai0" not in self.signals:
            return None

        def apply(question, **_):
            self.device.set("ai0", float(question.split()[1]) * 0.99 + 0.01)

        monkeypatch.setattr(typer, "prompt", apply)
        if result := self.run("calibrate", "ai0"):
            self.device.set("ai0", 12 * 0.99 + 0.01)
            assert self.device.module.ai.levels_ppm[0] == pytest.approx(600_000, abs=200)
        return result

    def reset(self):
        if result := self.run("reset", "--yes"):
            assert self.device.settings == Device(self.part).settings
        return result

    def _check_settings(self, shown):
        stored = self.device.settings
        labels = {each.name: each for each in self.device.module.model.settings if each.labels}
        for name, value in shown.items():
            if name in labels:
                assert str(value) == labels[name].labels[stored[name] - labels[name].low], name
            elif not name.endswith(("_zero", "_span")) and name in stored:
                assert value == stored[name], name


def faults_for(seed, device):
    """Each seed has its own mix. Only what can be told apart from a good reply is in it."""
    share = random.Random(seed).choice
    faults = Faults(*(share((0, 0.05, 0.25)) for _ in range(3)), share((0.05, 0.2)))
    settings = device.settings
    is_modbus_tcp = settings.get("work_mode") == 4
    is_checked = settings.get("checksum") or settings.get("protocol", 1) == 1
    if is_modbus_tcp or not (device.kind == WJIO or ("baud" in settings and is_checked)):
        faults = replace(faults, damage=0, drop=faults.drop or 0.1)
    has_tags = device.kind == WJIO or is_modbus_tcp or settings.get("work_mode") == 3
    return replace(faults, reorders=has_tags and seed % 2 == 1)


@pytest.mark.parametrize(("part", "settings", "kind"), MODULES)
def test_each_command_gives_the_truth_or_fails(
    virtual, monkeypatch, tmp_path, part, settings, kind
):
    successes = Counter()
    for seed in SEEDS:
        (folder := tmp_path / str(seed)).mkdir()
        trial = Trial(virtual, folder, part, settings, kind)
        commands = [trial.read, trial.log, trial.write, trial.show, trial.change, trial.backup]
        commands += [trial.restore, trial.status, trial.send, trial.export, trial.monitor]
        mix = random.Random(f"{part} {settings} {kind} {seed}")
        mix.shuffle(commands)
        trial.tool.sim.spoil(mix.random(), faults_for(mix.getrandbits(32), trial.device))
        for command in commands:
            successes[command.__name__] += bool(command())
        successes["calibrate"] += bool(trial.calibrate(monkeypatch))
        successes["reset"] += bool(trial.reset())
    assert successes.total() >= len(SEEDS), "failing every time would be truthful, and useless"


@pytest.mark.parametrize(("part", "kind"), [("WJ31-A4", WJIO), ("WJ30-A4", ORIGINAL)])
def test_a_backup_mostly_succeeds_when_one_byte_in_fifty_is_damaged(virtual, tmp_path, part, kind):
    tool, chance = virtual(device := Device(part, kind=kind)), random.Random(0)

    def backup(name):
        tool.run("backup", path := tmp_path / f"{name}.toml", f"--module={part}")
        return tomllib.loads(path.read_text()) if path.exists() else None

    def noisy(data):
        return bytes(byte ^ (chance.random() < 0.02) << chance.randrange(8) for byte in data)

    whole = backup("whole")
    device.answer_serial = lambda request: noisy(Device.answer_serial(device, noisy(request)))
    saved = [each for each in map(backup, range(12)) if each]
    assert len(saved) >= 9
    assert saved == [whole] * len(saved)


@pytest.mark.parametrize("kind", [FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL])
def test_reads_whose_replies_look_alike_never_get_each_others(virtual, kind):
    """Without tags, and across connections, so that one leaves its replies to the next."""
    scales = {160 + n: 1000 + n for n in range(8)}
    device = Device("WJ30-A4", *(f"ai{n - 160}_scale={v}" for n, v in scales.items()), kind=kind)
    wire, answered = virtual(device).sim, 0
    for seed in range(10 * len(SEEDS)):
        choose = random.Random(seed).choice
        faults = Faults(*(choose((0.05, 0.3)) for _ in range(3)), 0.05, False, choose((1, 3, 8)))
        wire.spoil(seed, faults)
        with suppress(UserError), connect("line") as module:
            for _ in range(15):
                first, size = choose(range(160, 165)), choose((1, 1, 2, 3))
                with suppress(UserError):
                    words = module.read_registers(first, size)
                    assert words == [scales[first + n] for n in range(size)], seed
                    answered += 1
    assert answered > 20 * len(SEEDS)
