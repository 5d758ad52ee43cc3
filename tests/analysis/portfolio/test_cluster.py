import pytest

from tests.analysis.portfolio.test_references import book_for, built, drawn_basis

distributed = pytest.importorskip("distributed", reason="needs the dask extra")


def test_business_in_force_is_the_same_on_a_cluster():
    basis = built("unit_linked", drawn_basis("unit_linked", 4, 1))
    basis = basis.assume(log_return_mean=0.05, return_volatility=0.2, reserve_method="zeroised")
    book = book_for("unit_linked", 4, 1)[0].assign(group=list("abcabcabc"))
    options = {"n_workers": 1, "processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(dashboard_address=None, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        local, remote = (basis.portfolio(book, scenarios=8, scheduler=s) for s in (None, client))
        assert remote.totals.equals(local.totals)
    assert remote.by_policy.equals(local.by_policy)
    assert remote.to_dict() == local.to_dict()
