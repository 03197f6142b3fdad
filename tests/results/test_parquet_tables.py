import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rhomolo_mcp.results.parquet_tables import plain, table_of, write_tables


def test_a_table_is_the_one_that_pyarrow_would_make():
    columns = {
        "text": ["Łódź", None, "", "Łódź", "=1"] * 2,
        "truth": np.arange(10) % 3 == 0,
        "count": np.arange(10),
        "share": np.linspace(0, 1, 20)[::2],
    }
    assert plain([table_of(columns)]).equals(pa.table(columns))


def test_an_analysis_does_not_tell_where_its_inputs_were_kept(vary, tmp_path):
    record, file = vary(inputs={str(tmp_path / "mine" / "sam.xlsx"): "00"}).record, tmp_path / "parts.parquet"
    write_tables(iter([table_of({"year": np.arange(2)})]), record, {}, file)
    assert json.loads(pq.read_metadata(file).metadata[b"rhomolo"])["inputs"] == {"mine/sam.xlsx": "00"}
