from vedette.kinds import Kind

KIND = Kind("commitment", "a leader commits to moves and signals, and one player has a private type")
