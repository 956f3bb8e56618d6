"""Measurements of speed and of the engines' agreement. Run them with the other cores idle."""
