"""The benchmarks behind docs/performance.md. Start them with benchmarks/run."""
