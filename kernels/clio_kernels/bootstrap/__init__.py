"""Nulls fitted to a sample, the draws from them, and checks of the null that is simulated."""
