"""The papers' test problems, a module each. Every one has `problem()` and, where it is known, the truth."""
