"""Rules with levels on a cluster."""
from cluster import undisturbed
from harness import ROOT

CASE = ROOT / "tests/cases/quantifiers.gta"


def test_workers_go_on_from_one_anothers_applications(cluster):
    cluster.start_coordinator()
    cluster.worker()
    cluster.worker()
    assert cluster.submit(CASE, "--shard-size", 1).finish() == undisturbed(CASE)
