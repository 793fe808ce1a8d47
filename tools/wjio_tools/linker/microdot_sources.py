"""The part of the installed Microdot that a board needs. The rest would only take up its RAM."""

import ast
from importlib.resources import files

# By module and class, for the version that pyproject.toml pins. We bring our own loop and routes.
_UNUSED = {
    "microdot": {
        "": "urldecode urlencode mro MultiDict AsyncBytesIO URLPattern HTTPException Microdot "
        "abort redirect send_file invoke_handler",
        "NoCaseDict": "__delitem__ update",
        "Request": "max_content_length _parse_urlencoded stream form files after_request",
        "Response": "types_map default_send_file_max_age set_cookie delete_cookie redirect "
        "send_file",
    },
    "websocket": {"": "wraps print_exception websocket_upgrade websocket_wrapper with_websocket"},
}


def microdot_sources() -> dict[str, str]:
    """Return each module's source, by its path without the suffix."""
    # Its own would import its test client too.
    sources = {"microdot/__init__": "from microdot.microdot import Request, Response"}
    for module, unused in _UNUSED.items():
        tree = ast.parse((files("microdot") / f"{module}.py").read_text("utf-8"))
        tree.body = [each for statement in tree.body for each in _on_micropython(statement)]
        _drop(tree, unused[""])
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                _drop(node, unused.get(node.name, ""))
        sources[f"microdot/{module}"] = ast.unparse(tree)
    return sources


def _on_micropython(statement: ast.stmt) -> list[ast.stmt]:
    match statement:
        case ast.Try(body=[ast.ImportFrom(module="sys")]):
            return []
        case ast.Try(handlers=[fallback]):  # for what only CPython can import
            return fallback.body
    return [statement]


def _drop(scope: ast.Module | ast.ClassDef, names: str) -> None:
    scope.body = [statement for statement in scope.body if _name(statement) not in names.split()]


def _name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.Assign([ast.Name(name)]) | ast.ImportFrom(names=[*_, ast.alias(name)]):
            return name
    return getattr(statement, "name", None)
