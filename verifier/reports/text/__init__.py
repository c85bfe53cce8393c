"""Reports for a terminal. They use ASCII marks, and fit 80 columns."""
