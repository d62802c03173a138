"""The experiments of the five papers behind `monitornet.stochopt`. Run `python -m benchmarks.papers`."""
