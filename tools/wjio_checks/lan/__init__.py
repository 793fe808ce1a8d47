"""A network inside the process, in simulated time. No packet of it reaches the host's network.

`Computer` is the other end of a WJ80's cable. The WJ80 is either `VirtualWj80`, which is quick, or
the emulator's `EmulatedWj80`, which is the real thing. `scenarios` runs on both.
"""
