import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import railswitch_exact as rs
from railswitch_exact import jobs
from railswitch_exact.display import silent
from tests.reference import V


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def test_an_interrupted_census_resumes_where_it_stopped(tmp_path):
    def interrupt(done, total):
        if done == 30:
            raise KeyboardInterrupt

    path = tmp_path / "census.json"
    with pytest.raises(KeyboardInterrupt):
        rs.census(3, bounds=True, checkpoint=path, progress=interrupt)
    assert len(json.loads(path.read_text())["results"]) == 30
    with Counting(2) as pool:
        assert list(rs.census(3, bounds=True, checkpoint=path, executor=pool).unbounded) == V
    assert pool.submitted == len(json.loads(path.read_text())["results"]) - 30 > 0


def test_a_dead_worker_loses_no_finished_work(tmp_path):
    path = tmp_path / "run.json"
    with jobs.workers(2, None) as pool:
        runner = jobs.Runner({}, pool, path, silent)
        assert runner.map(abs, {"a": (-1,)}) == [1]
        with pytest.raises(rs.ComputationError, match="finished work is in"):
            runner.map(os._exit, {"b": (1,)})
    assert jobs.Runner({}, None, path, silent).map(abs, {"a": (None,), "b": (-2,)}) == [1, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("my notes", "not a checkpoint"),
        ("[]", "not a checkpoint"),
        ('{"format": 2}', "newer"),
        ('{"job": {"census": 4}, "results": {}, "digest": ""}', "another job"),
        ('{"job": {"census": 2}, "results": {"a": 1}, "digest": ""}', "were changed"),
    ],
)
def test_any_other_file_is_refused_and_kept(tmp_path, content, cause):
    (tmp_path / "file").write_text(content)
    with pytest.raises(rs.InputError, match=cause):
        rs.census(2, bounds=True, checkpoint=tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


@pytest.mark.filterwarnings("ignore:::distributed")
def test_a_real_dask_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        with distributed.Client(cluster) as client:
            best = rs.optimize(2, x=1.5, seed=3, executor=client.get_executor())
        line = (
            f"-m railswitch_exact census 3 --bounds --json --scheduler {cluster.scheduler_address}"
        )
        run = subprocess.run([sys.executable, *line.split()], capture_output=True, check=True)
    alone = rs.optimize(2, x=1.5, seed=3)
    assert (best.sequence, best.gaps) == (alone.sequence, alone.gaps)
    assert json.loads(run.stdout)["unbounded"] == [list(s) for s in V]


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    pool = Mock()
    monkeypatch.setattr(jobs.futures, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(jobs, "sys", Mock(platform="win32"))
    with jobs.workers(200, None):
        assert pool.call_args.args[0] == 61
