"""The typed scenario, and how it is read from YAML."""
