"""Benchmarks of the placement methods. Run each as `python -m benchmarks.placement.NAME`."""
