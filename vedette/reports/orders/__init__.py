"""What a roster adds to a game's drawn days: positions, times, sorties, and the grid beneath them."""
