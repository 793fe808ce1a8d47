"""The ways in which a request comes to nothing."""

from wjio_tools.errors import UserError


class WireError(UserError):
    """A request came to nothing."""


class NoReplyError(WireError):
    """No reply came that is sure to be this request's."""


class RejectedError(WireError):
    """The module answered with `?AA`, or with the Modbus exception `code`."""

    def __init__(self, message: str, code: int = 0) -> None:
        super().__init__(message)
        self.code = code


class TwoAnswersError(WireError):
    """One request got two different replies."""


class LinkError(WireError):
    """The port or the connection is not there, or is gone."""
