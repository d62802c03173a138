"""SWMM: the model that it is given, the engine, and its own routing of spills."""
