"""Times whole runs of fea beside OpenSeesPy, on Linux: `python -m tests.benchmark --help`."""
