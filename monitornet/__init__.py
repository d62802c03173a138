"""Where to put a few sensors on a river so that spills are caught soon and reliably."""
