"""Simulating in memory: draws of any design, and critical values."""
