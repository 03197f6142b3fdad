"""Work in other processes, which only large economies get, here on small ones."""

import os
import tempfile
import threading
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import SCENARIOS, THREE_REGIONS

import rhomolo_mcp as rhomolo
from rhomolo_mcp.analysis import parallel
from rhomolo_mcp.analysis.parallel import WORTH_A_PROCESS, Workers

pytestmark = pytest.mark.filterwarnings("ignore::rhomolo_mcp.RhomoloWarning")


@pytest.fixture(autouse=True)
def handed_over(tmp_path, monkeypatch):
    """What came back from a worker, on a machine of two cores whose temporary folder is `tmp_path`."""
    results, take = [], parallel._taken_from
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    monkeypatch.setattr(parallel, "_taken_from", lambda file: results.append(take(file)) or results[-1])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return results


def test_results_keep_their_order_and_leave_no_file(tmp_path):
    works = [partial(lambda number: (number, os.getpid()), number) for number in range(8)]
    with Workers(WORTH_A_PROCESS, spare=1) as workers:
        numbers, processes = zip(*workers.share(works)(), strict=True)
        assert [list(folder.iterdir()) for folder in tmp_path.glob("rhomolo-*")] == [[]]
    assert numbers == tuple(range(8))
    assert [process == os.getpid() for process in processes] == [True] * 2 + [False] * 6
    assert not list(tmp_path.glob("rhomolo-*"))


def test_what_a_worker_cannot_do_is_done_here(tmp_path):
    here, lock = os.getpid(), threading.Lock()

    def refused():
        raise rhomolo.InputError(f"In process {os.getpid()}.")

    with Workers(WORTH_A_PROCESS) as workers:
        with pytest.raises(rhomolo.InputError, match=f"In process {here}"):
            workers.start(refused)()
        assert workers.start(lambda: lock and os.getpid())() == here
        next(tmp_path.glob("rhomolo-*")).rmdir()
        assert workers.start(os.getpid)() == here


@pytest.mark.parametrize(
    "analyse",
    [
        lambda *inputs: rhomolo.equilibrium(*inputs, solver="newton"),
        partial(rhomolo.decompose, years=2),
    ],
    ids=["equilibrium", "decompose"],
)
def test_an_analysis_gives_the_same_table_with_workers(analyse, handed_over, monkeypatch):
    alone = analyse(SCENARIOS / "spending.toml", THREE_REGIONS).table()
    assert not handed_over
    monkeypatch.setattr(parallel, "WORTH_A_PROCESS", 0)
    shared = analyse(SCENARIOS / "spending.toml", THREE_REGIONS).table()
    assert handed_over
    assert np.abs(alone.iloc[:, -1]).max() > 0.1
    pd.testing.assert_frame_equal(shared, alone, rtol=1e-9, atol=1e-9)
