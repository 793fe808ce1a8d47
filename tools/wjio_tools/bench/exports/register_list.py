"""Every coil and register, as CSV."""

import csv
import io

from wjio_tools.bench.exports import Device
from wjio_tools.bench.printing import spreadsheet_text
from wjio_tools.catalog.points import field_points, plc_number
from wjio_tools.catalog.registers import describe_access, describe_field, is_our_addition

_HEADINGS = "table,address,plc,name,type,word_order,access,factor,offset,unit,origin,meaning"
_WORD_ORDERS = {"int32": "high first", "uint32": "high first", "float32": "low first"}


def register_list(device: Device) -> str:
    model, text = device.model, io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(_HEADINGS.split(","))
    for is_coil, fields in ((True, model.coils), (False, model.registers)):
        for point in (point for field in fields for point in field_points(model, field)):
            data_type, scale = point.meaning.data_type, point.scale
            meaning = describe_field(model, point.field).replace("`", "")
            if scale and device.is_guessed:
                meaning += f". The factor and the unit are for a {model.part}, which is a guess"
            rows.writerow(
                [
                    "coil" if is_coil else "holding",
                    point.address,
                    plc_number(point.address, is_coil),
                    point.name,
                    "bit" if is_coil else data_type,
                    _WORD_ORDERS.get(data_type, ""),
                    describe_access(point.field),
                    *(
                        (f"{point.factor:.9g}", f"{point.offset:g}", scale.unit)
                        if scale
                        else [""] * 3
                    ),
                    "wjio" if is_our_addition(model, point.field) else "manual",
                    spreadsheet_text(meaning),
                ]
            )
    for address, name, is_setting in device.program_rows:
        place = ["holding", address, plc_number(address, False), spreadsheet_text(name)]
        meaning = "A setting, kept in flash" if is_setting else "A register"
        rows.writerow([*place, "uint16", "", "RW", "", "", "", "program", meaning])
    return text.getvalue()
