"""The table of an applied paper: several tests on each of several series."""
