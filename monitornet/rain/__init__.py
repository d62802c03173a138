"""Rain records, and the patterns drawn from them."""
