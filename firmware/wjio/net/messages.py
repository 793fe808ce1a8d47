"""What each refusal of the web server says to people."""

MESSAGES = {
    "bad_request": "This is not valid HTTP.",
    "head_too_long": "The headers are too long. Clear this host's cookies.",
    "body_too_long": "Send at most 2048 bytes in a body.",
    "unknown_encoding": "Send the body plain or chunked.",
    "websocket_needed": "This port takes WebSocket clients. The page has its own port.",
    "no_such_route": "Nothing answers this method and path.",
    "foreign_origin": "Open the page by the module's IP address.",
    "login_needed": "Log in, and send the token as Authorization: Bearer.",
    "wrong_password": "The password is wrong.",
    "too_many_guesses": "Too many wrong passwords. Wait and try again.",
    "json_object_needed": "Send one JSON object, each name once, as application/json.",
    "unknown_field": "This call has no such field. Nothing was changed.",
    "bad_value": "The field cannot take this value. Nothing was changed.",
    "device_failure": "A chip or the flash failed. Nothing was changed.",
}
