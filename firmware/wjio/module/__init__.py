"""What every model is made of. Nothing here knows a pin number, a socket or a clock."""
