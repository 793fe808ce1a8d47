"""All of a module's settings at once: to a backup, from one, or from the factory's."""

from ipaddress import IPv4Address, IPv4Network
from typing import Any

from wjio_tools.bench.access import Settings
from wjio_tools.bench.backup_file import Backup
from wjio_tools.bench.changing import Change, require_free
from wjio_tools.bench.identity import signal_of
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.target import FACTORY_ADDRESS, FACTORY_BAUD
from wjio_tools.bench.wire.link import NoReplyError
from wjio_tools.catalog.settings import PAGE_SETTINGS
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial


def take_backup(module: Module) -> tuple[Backup, list[str]]:
    """Return it with the remarks that belong in its file. A wjio module's is whole."""
    station, remarks = module.station, []
    module.use_page()
    if not (station.firmware or station.denies_wjio):
        if not module.told:
            raise UserError(
                f"this {module.model.name} ignores the questions that every wjio module answers; "
                f"if it is an original, give its part number, as in --module {module.model.name}-A4"
            )
        remarks.append("it did not answer as a wjio module does, so it is saved as an original")
    if has_ranged_outputs(module.model):
        module.require_range(may_guess=False)
    knows_range = module.part == module.model.part
    if not knows_range:
        remarks.append("an original does not tell its range; to record it, give --module")
    names = [each.setting.name for each in module.shown.values()]
    settings = module.read_settings(names)
    if unread := module.explain_unread(names, settings):
        if station.firmware:
            raise UserError(f"a backup would not be whole: {unread}")
        remarks.append(unread)
    if not (module.modbus or module.page) and module.ascii and module.ascii.client.misses_damage:
        remarks.append("ASCII without checksums cannot detect damage, so each value was read twice")
    program = {name: settings.pop(name) for name in module.program.settings}
    return Backup(module.model, settings, program, knows_range), remarks


def plan_restore(
    module: Module, backup: Backup, restart: bool, with_ip: bool, with_mac: bool
) -> Change:
    if backup.model.name == module.model.name:
        if has_ranged_outputs(backup.model):
            module.require_range(may_guess=False)
        if backup.settings.keys() & PAGE_SETTINGS:
            module.use_page()
    are_ranges_known = backup.knows_range and module.part == module.model.part
    if backup.model.name != module.model.name or (
        are_ranges_known and signal_of(backup.model) != signal_of(module.model)
    ):
        raise UserError(f"it is for a {backup.part}, not for the {module}; check the module")
    if not are_ranges_known:
        warn("the range of the backup or of the module is not known; check that they are alike")
    if missing := [name for name in backup.program if name not in module.program.settings]:
        raise UserError(
            f"the module has no program with the setting {missing[0]}; flash it with the same "
            "--program first, or remove [program] from the file"
        )
    wanted = backup.settings | backup.program
    return Change(module, _keeping_place(module, wanted, with_ip, with_mac), restart)


def reset_to_factory(module: Module, with_ip: bool, with_mac: bool) -> None:
    """Use the model's own reset if it has one. Otherwise write the factory's values."""
    station, modbus, model = module.station, module.modbus, module.model
    by_register = modbus and "factory_reset" in modbus.points
    if not (by_register or (module.ascii and module.ascii.has("factory_reset"))):
        _write_factory_values(module, with_ip, with_mac)
        return
    if station.link.baud == FACTORY_BAUD:
        require_free(module, FACTORY_ADDRESS)
    try:
        if modbus and by_register:
            modbus.trigger("factory_reset")
        elif module.ascii:
            module.ascii.ask("factory_reset", tries=1)
    except NoReplyError as error:
        raise NoReplyError("the reset was not confirmed; see with `wjio scan`") from error
    if is_serial(model):
        step = "switch INIT off and power-cycle it; " if station.in_init else ""
        warn(f"{step}it then answers at address {FACTORY_ADDRESS} and {FACTORY_BAUD} baud")


def _write_factory_values(module: Module, with_ip: bool, with_mac: bool) -> None:
    has_page = module.use_page()
    module.require_range(may_guess=False)
    wanted = {each.setting.name: each.setting.factory for each in module.shown.values()}
    can_restart = has_page or module.station.has_own_block
    try:
        change = Change(module, _keeping_place(module, wanted, with_ip, with_mac), can_restart)
    except UserError as error:
        cause = str(error).removesuffix(", or leave it out")
        raise UserError(f"this {module.model.name} has no reset of its own, and {cause}") from error
    change.apply()
    change.finish()
    if has_page:
        warn("the password stays; to reset it too, switch INIT on and off while the module runs")


def _keeping_place(module: Module, wanted: Settings, with_ip: bool, with_mac: bool) -> Settings:
    """Two modules with one IP or MAC address both fail, so these change only on request."""
    if not wanted.keys() & PAGE_SETTINGS:
        return wanted
    now = module.read_settings([name for name in wanted if name in PAGE_SETTINGS])
    kept = {} if with_mac else {"mac": "--with-mac"}
    if not with_ip:
        moving = ("ip", "dhcp", *(() if _is_same_network(now, wanted) else ("netmask", "gateway")))
        kept |= dict.fromkeys(moving, "--with-ip")
    for option in dict.fromkeys(kept.values()):
        if names := [n for n in now if kept.get(n) == option and now[n] != wanted[n]]:
            stays = ", ".join(f"{name} = {now[name]!r}" for name in names)
            warn(f"the module keeps {stays}; to change that too, give {option}")
    return {name: value for name, value in wanted.items() if name not in kept}


def _is_same_network(now: dict[str, Any], wanted: dict[str, Any]) -> bool:
    """Return whether the wanted mask and gateway suit the address that the module keeps."""
    if not ("ip" in now and "ip" in wanted and "netmask" in wanted):
        return True
    return IPv4Address(now["ip"]) in IPv4Network((wanted["ip"], wanted["netmask"]), strict=False)
