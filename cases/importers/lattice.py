"""The sizes of a regular mesh of triangles with the side a, by which the models scale their coefficients."""

import math

AREA = math.sqrt(3) / 4  # of a triangle, over a². The hexagon around a vertex has twice this.
DUAL = 1 / math.sqrt(3)  # the distance between the centres of two neighbouring triangles, over a
WIDTH = 2 * math.sqrt(2 * AREA / math.pi)  # the diameter of a circle with the hexagon's area, over a
