"""The fast transport: compiled kernels that carry spills over the hydraulics of SWMM."""
