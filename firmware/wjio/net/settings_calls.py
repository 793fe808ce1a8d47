"""The calls that read and change the settings. `Web` loads this for one request."""

from wjio.module.change import Change
from wjio.net.applying import apply_change
from wjio.net.http import HttpError
from wjio.tables.network import PASSWORD_HASH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.net.api import Api, Json
    from wjio.net.http import Request


def answer_settings_call(api: "Api", request: "Request") -> "Json":
    if request.route == "POST /api/settings":
        return save_settings(api, request.fields(None))
    request.fields(())
    return settings(api)


def settings(api: "Api") -> "Json":
    values = api.module.settings.values
    return {
        each.name: each.labels[values[each.name] - each.low] if each.labels else values[each.name]
        for each in api.module.settings.declared
        if each.name != PASSWORD_HASH
    }


def save_settings(api: "Api", wanted: "Json") -> "Json":
    change = Change(api.module)
    for name, value in wanted.items():
        change.settings[name] = _checked(api, name, value)
    with api.pacer:
        apply_change(api, change)
    return {}


def _checked(api: "Api", name: str, value: "Any") -> "Any":
    for setting in api.module.settings.declared:
        if setting.name == name != PASSWORD_HASH:
            if setting.labels and value in setting.labels:
                value = setting.low + setting.labels.index(value)
            if not setting.accepts(value) or (name == "mac" and value and not api.can_set_mac):
                raise HttpError(400, "bad_value", name)
            return value
    raise HttpError(400, "unknown_field", name)
