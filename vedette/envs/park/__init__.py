"""The park, as a discrete-event simulation on SimPy. PettingZoo's version is in `parallel`."""

from vedette.envs.park.single import ParkEnv, ParkV1Env

__all__ = ["ParkEnv", "ParkV1Env"]
