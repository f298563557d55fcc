"""Speed, memory and skill, beside the peers. Run `python -m benchmarks`."""
