"""Trained models as data, each with the function that its library computes. They need NumPy."""
