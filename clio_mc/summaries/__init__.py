"""What a stored run shows: rates, quantiles and moments, each with its Monte Carlo error."""
