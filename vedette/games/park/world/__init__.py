"""The park in continuous time, as a discrete-event simulation on SimPy."""
