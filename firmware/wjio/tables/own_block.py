"""Diagnostics and added settings, at the same addresses on every model."""

from wjio import __version__
from wjio.compat import const
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import Choice, Setting
from wjio.protocol.fields import Live, Stored, Trigger, constant, with_word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule
    from wjio.protocol.fields import Field

SIGNATURE = const(0x574A)  # "WJ"
_COUNTERS = ("frames", "damaged_frames", "refusals", "requests", "unanswered", "chip_faults")


class StoredLong(Stored):
    """One setting in two registers, high word first."""

    def __init__(self, address: int, setting: Setting) -> None:
        super().__init__(address, (setting,))
        self.end += 1

    def read(self, module: "IoModule", index: int) -> int:
        return super().read(module, 0) >> (0 if index else 16) & 0xFFFF

    def stage(self, change: "Change", index: int, value: int) -> None:
        change.settings[self.name] = with_word(change.setting(self.name), not index, value)


def own_fields(range_name: str, ai_count: int, ao_count: int, has_outputs: bool) -> "list[Field]":
    fields: list[Field] = [
        constant(1000, "signature", SIGNATURE),
        constant(1001, "firmware_version", *(int(part) for part in __version__.split("."))),
        constant(1004, "range", ord(range_name[0]) << 8 | ord(range_name[1])),
        Live(1005, "status", 1, _status),
        Live(1006, "reset_cause", 1, lambda module, _: module.health.reset_cause),
        Live(1007, "readings_per_10_s", 1, lambda module, _: module.health.readings_per_10_s),
        Live(1008, "uptime_s", 2, lambda module, low: module.health.uptime_s >> 16 - 16 * low),
        Live(1020, "counters", 6, lambda module, index: getattr(module.health, _COUNTERS[index])),
        Trigger(1199, "restart", lambda change: change.then.append(change.module.request_restart)),
    ]
    if ai_count:
        fields.append(Live(1010, "ai_flags", ai_count, lambda module, n: module.ai.flags(n)))
    if ao_count:
        fields.append(Live(1018, "ao_flags", ao_count, lambda module, n: module.ao[n].flags()))
        fields.append(Stored(1107, (Setting("ao_slew_ms", 0, 0, 65535),)))
    if has_outputs:
        fields.append(Live(1030, "safe_state", 1, _safe_state, _clear_safe_state))
        fields.append(StoredLong(1100, Setting("safe_timeout_ms", 0, 0, 86_400_000)))
    return fields


def data_format_field(*more_labels: str) -> "Field":
    return Stored(
        1111, (Choice("data_format", 0, ("engineering", "percent", "hex") + more_labels),)
    )


def _status(module: "IoModule", _: int) -> int:
    settings, calibration = module.settings.store, module.calibration.store
    dac_fault = False
    for output in module.ao:
        dac_fault = dac_fault or output.failed
    return (
        module.in_init
        | module.safe_state_entered << 1
        | settings.fell_back << 2
        | calibration.fell_back << 3
        | (settings.newer_format or calibration.newer_format) << 4
        | (settings.save_failed or calibration.save_failed) << 5
        | bool(module.ai.unmeasured) << 6
        | dac_fault << 7
        | module.health.has_ads1015 << 8
        | module.health.program_stopped << 9
        | module.health.sampling_stalled << 10
    )


def _safe_state(module: "IoModule", _: int) -> int:
    return module.safe_state_entered


def _clear_safe_state(change: "Change", _: int, value: int) -> None:
    if value:
        raise RefusedError(ILLEGAL_VALUE)
    change.then.append(lambda: setattr(change.module, "safe_state_entered", False))
