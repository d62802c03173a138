"""The river network, its sub-catchments and quality index, and a reader for each format."""
