import socket

import pytest
import ray
from ray.cluster_utils import Cluster


class TwoNodes:
    """The second has the resource "second", and can be killed and replaced."""

    def __init__(self):
        small = {"num_cpus": 1, "object_store_memory": 200 << 20}
        self.cluster = Cluster(True, head_node_args={**small, "include_dashboard": False})
        self.options = {**small, "resources": {"second": 100}}
        self.add_second()

    def add_second(self):
        self.second = self.cluster.add_node(**self.options)

    def kill_second(self):
        self.cluster.remove_node(self.second, allow_graceful=False)


@pytest.fixture(scope="session", autouse=True)
def nodes():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("run these tests through tools/offline", 1)
    with pytest.MonkeyPatch.context() as patch:
        # By default a node is given up after five missed checks, at about the time when eight of
        # Ray's retries of a call run out. With more checks, the retries always run out first.
        patch.setenv("RAY_health_check_failure_threshold", "8")
        two = TwoNodes()
        try:
            ray.init(two.cluster.address)
            yield two
        finally:
            ray.shutdown()
            two.cluster.shutdown()
