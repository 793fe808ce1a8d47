"""Why a request is turned down. The numbers are Modbus exception codes."""

ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
DEVICE_FAILURE = 4


class RefusedError(Exception):
    """A write was turned down and changed nothing. args[0] is one of the codes above.

    Raising allocates, so reads return the code instead.
    """
