"""A board in software, on which the unchanged firmware runs. It works on MicroPython too.

It keeps the API of PlanetInnovation's `mock_machine`, and adds time and faults.
"""
