"""The rules of each game: data, validation, and the payoffs of a batch of plays."""
