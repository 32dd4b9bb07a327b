import pytest

from tests.cluster.throwaway_slurm import CgroupError, throwaway_slurm


@pytest.fixture(scope="session", autouse=True)
def slurm_can_run_here():
    """Any other reason why it does not start is a failure."""
    try:
        with throwaway_slurm():
            pass
    except CgroupError as error:
        pytest.skip(str(error))
