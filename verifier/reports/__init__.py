"""Each report format is a function from results to text."""
