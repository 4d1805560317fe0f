"""The largest input that is accepted."""

from pfsp_gpu.model.errors import InputError

MAX_JOBS = 20_000
MAX_STAGES = 1_000
MAX_OPERATIONS = 1_000_000
MAX_PARALLEL_MACHINES = 1_000
MAX_EXPONENT = 100  # every number other than 0 lies between 1e-100 and 1e100
MAX_CHANGEOVERS = 50_000_000  # families × jobs × machines with changeovers
MAX_YEARS = 100  # from a plan's beginning to any date


def check_size(jobs: int, stages: int) -> None:
    """Refuse a shop past the limits. Call this before reserving memory for one."""
    if jobs > MAX_JOBS or stages > MAX_STAGES or jobs * stages > MAX_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs × {stages:,} machines is past the limit of {MAX_JOBS:,} jobs, "
            f"{MAX_STAGES:,} machines and {MAX_OPERATIONS:,} operations."
        )


def check_changeovers(classes: int, jobs: int, stages: int) -> None:
    if classes * jobs * stages > MAX_CHANGEOVERS:
        raise InputError(
            f"changeovers: {classes:,} families and named jobs × {jobs:,} jobs × {stages:,} "
            f"machines is past the limit of {MAX_CHANGEOVERS:,}. Group the jobs in fewer families."
        )
