import scipy.linalg  # noqa: F401 (its BLAS must be loaded before the limit is set)
from threadpoolctl import threadpool_info, threadpool_limits

from numeric.runtime.blas_threads import one_blas_thread


def threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_the_users_own_setting_returns_when_the_last_of_two_overlapping_jobs_ends():
    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert during <= {1} and threads() == before
