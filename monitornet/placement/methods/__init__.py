"""The searches. Each module has `search(trial)`, and `objections(problem)` if there are rules it cannot honour."""
