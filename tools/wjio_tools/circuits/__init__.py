"""The circuits around a board, and the build sheet that is derived from them.

data/ describes each device and each block of circuit once. `design.design` chooses the blocks and
their values for one part on one board. The drawing, the parts list, the simulation and the
bring-up list are all made from that one `Design`.
"""
