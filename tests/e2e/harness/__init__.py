"""What the end-to-end tests and the benchmarks share. The fixtures are in ../conftest.py."""
