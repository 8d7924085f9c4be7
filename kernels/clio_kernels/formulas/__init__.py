"""What the kernels generated from users' formulas are made of."""
