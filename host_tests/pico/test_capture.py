from wjio_checks.benchmarks.capture import measure


def test_the_built_firmware_loads_the_ring_and_loses_no_reading(runtime):
    result = measure(runtime, 0.2)
    assert (result.lost, result.gaps) == (0, 0)
    assert result.arrived >= 190
