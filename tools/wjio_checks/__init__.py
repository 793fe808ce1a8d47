"""What only checks wjio: emulated boards, benchmarks and long runs. No wheel carries it."""
