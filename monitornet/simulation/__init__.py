"""Spills, SWMM, transport, the cache and the workers."""
