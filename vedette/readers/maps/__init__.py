"""A park of square cells, from animal sightings and GIS files."""

from vedette.readers.maps.cells import KM_PER_DEGREE, MOST_CELLS
from vedette.readers.maps.spec import MapSpec

__all__ = ["KM_PER_DEGREE", "MOST_CELLS", "MapSpec"]
