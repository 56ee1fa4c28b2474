"""A lab's own methods and study, written with gaitkit's public names only."""
