"""Rivers posed as problems for each method of placing sensors, and analyses of the networks that result."""
