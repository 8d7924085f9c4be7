"""Compiling a NumPy function that was written for one series.

`paths` tries the fastest way first. The way to lanes is a partial evaluator (`expressions`,
`statements`): it walks the function's syntax for one size of sample, lets Python work out whatever
does not depend on the data, and writes a kernel (`program`) for the rest.
"""
