"""The compiled layer of clio-mc: arrays in, arrays out, one replication per SIMD lane.

Nothing here is public, and nothing here imports `clio_mc`.
"""

from clio_kernels import sources  # noqa: F401  It must read the files before any is imported.
