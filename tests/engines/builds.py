"""Every build of the kernels that an engine can ask for."""

from itertools import product

from pfsp_gpu.devices.cuda.probe import PROBE
from pfsp_gpu.engines.beam import cuda as beam
from pfsp_gpu.engines.heat_bath import cuda as heat_bath
from pfsp_gpu.engines.metropolis import cuda as metropolis
from pfsp_gpu.search.populations import POPULATION

_MEMORY = {True: "shared", False: "global"}
_SHOP = {True: "line", False: "hybrid"}

BUILDS = {
    "probe": PROBE,
    "population": POPULATION,
    **{
        f"beam, {held} machines held": beam.build(held)
        for held in map(beam.held_machines, range(1, 25))
    },
    **{
        f"heat bath, {bits} bits, {_MEMORY[is_shared]}": heat_bath.build(bits, is_shared)
        for bits, is_shared in product((16, 32, 64), _MEMORY)
    },
    **{
        f"Metropolis, {bits} bits, {_SHOP[is_line]}, {_MEMORY[is_shared]}": metropolis.build(
            bits, is_line, is_shared
        )
        for bits, is_line, is_shared in product((32, 64), _SHOP, _MEMORY)
    },
}
