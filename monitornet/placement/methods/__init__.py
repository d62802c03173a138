"""The searches that give no proof."""
