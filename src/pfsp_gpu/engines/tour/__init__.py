"""The makespan of a no-wait line, as a travelling salesman's tour.

If no job may wait, the time from one job's start to the next one's depends on those two alone. The
makespan is the sum of these *distances*, around a tour that passes a *depot* for the order's ends.
"""

from pfsp_gpu.engines.tour.control import shorten_tour
from pfsp_gpu.engines.tour.graph import has_clusters, is_tour

__all__ = ["has_clusters", "is_tour", "shorten_tour"]
