"""The sample-average problem, solved to proven optimality."""
