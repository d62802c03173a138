"""From concentration curves to the detection table, and the measures of a network."""
