"""What `fit` returns, and how it is shown."""
