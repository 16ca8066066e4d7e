"""The park, as a discrete-event simulation on SimPy. PettingZoo's version is in `parallel`."""

from vedette.envs.park.single import ParkEnv

__all__ = ["ParkEnv"]
