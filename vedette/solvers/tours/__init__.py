"""What the solvers of `routes` and `flights` share. In both, a day is a whole-number flow through targets."""
