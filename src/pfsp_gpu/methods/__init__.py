"""What each `--method` name means. Only here are engines combined."""

from pfsp_gpu.methods import anneal, auto, beam, heuristics, published
from pfsp_gpu.methods.method import Method
from pfsp_gpu.model.errors import InputError, quoted

METHODS: dict[str, Method] = {
    method.name: method
    for method in (auto.METHOD, anneal.METHOD, beam.METHOD, *published.METHODS, *heuristics.METHODS)
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method: {quoted(name)} is not one of {', '.join(METHODS)}.")
    return METHODS[name]
