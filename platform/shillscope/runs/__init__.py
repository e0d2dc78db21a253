"""A run: pull once, detect, and write back."""
