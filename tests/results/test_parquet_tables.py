import numpy as np
import pyarrow as pa

from rhomolo_mcp.results.parquet_tables import plain, table_of


def test_a_table_is_the_one_that_pyarrow_would_make():
    columns = {
        "text": ["Łódź", None, "", "Łódź", "=1"] * 2,
        "truth": np.arange(10) % 3 == 0,
        "count": np.arange(10),
        "share": np.linspace(0, 1, 20)[::2],
    }
    assert plain([table_of(columns)]).equals(pa.table(columns))
