"""Gives holter's Parquet and EDF to other readers, and writes tables as other programs do."""

import glob
import sys
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


def plain(values):
    """Readers differ in whether a list has NaN or None."""
    return repr(values).replace("nan", "None")


def compare(folder):
    """Fails unless polars and fastparquet read every table as pyarrow does. Prints each table's rows."""
    for path in sorted(glob.glob(folder + "/**/*.parquet", recursive=True)):
        table = pq.read_table(path)
        want = table.to_pydict()
        fast = pd.read_parquet(path, engine="fastparquet")
        readings = {
            "polars": pl.read_parquet(path).to_dict(as_series=False),
            "fastparquet": pa.Table.from_pandas(fast, schema=table.schema).to_pydict() if len(fast) else want,
        }
        for reader, got in readings.items():
            wrong = [name for name in want if plain(got[name]) != plain(want[name])]
            if wrong or len(fast) != table.num_rows:
                sys.exit(f"{reader} misreads {wrong} of {path}")
        print(path, table.num_rows)


def column(path, name):
    """Prints a column as pyarrow reads it."""
    print(*("NaN" if value is None else value for value in pq.read_table(path)[name].to_pylist()))


def edf(path):
    """Prints each signal as pyedflib reads it."""
    import pyedflib

    with pyedflib.EdfReader(path) as reader:
        for signal in range(reader.signals_in_file):
            print(*reader.readSignal(signal))


def write(source, folder):
    """Writes lead II of a CSV file of holter's, at 250 Hz, in many ways."""
    import duckdb

    ours = pd.read_csv(source)
    seconds, uv = ours["time_s"], (ours["ECG II"] * 1000).round()
    elapsed = pd.to_timedelta((seconds * 1000).round(), unit="ms")
    clock = pd.Timestamp("2020-05-05 09:49:17") + elapsed
    dated = pd.DataFrame({"time": clock, "II_uv": uv, "note": "x", "worn": True})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        dated.to_parquet(f"{folder}/pandas.parquet", row_group_size=700)
        dated.drop(columns="note").to_parquet(f"{folder}/fastparquet.parquet", engine="fastparquet")
        dated.set_index("time").rename_axis(None).to_parquet(f"{folder}/index.parquet", compression="gzip")
        dated.to_parquet(f"{folder}/int96.parquet", use_deprecated_int96_timestamps=True, data_page_version="2.0")
        dated.assign(time=clock.astype(str)).to_parquet(f"{folder}/strings.parquet", compression="brotli")
        dated.assign(II_uv=uv.astype("float16")).to_parquet(f"{folder}/half.parquet", compression="lz4")
        dated.assign(time=elapsed).to_parquet(f"{folder}/timedelta.parquet")
        dated.assign(time=elapsed).to_csv(f"{folder}/timedelta.csv")
        dated.to_csv(f"{folder}/pandas.csv.gz", sep=";", decimal=",")
    narrow = pl.from_pandas(dated).with_columns(pl.col("II_uv").cast(pl.Int16), more=pl.lit([1, 2]))
    narrow.write_parquet(f"{folder}/polars.parquet")
    narrow.drop("more").write_csv(f"{folder}/polars.csv")
    for name, digits in {"duckdb": 9, "duckdb_wide": 30}.items():
        query = f'select time_s, "ECG II"::decimal({digits}, 3) as II_mv from read_csv(\'{source}\')'
        duckdb.sql(query).write_parquet(f"{folder}/{name}.parquet")
    np.savetxt(f"{folder}/numpy.txt", np.c_[seconds, uv], header="t II_uv")


{"compare": compare, "column": column, "edf": edf, "write": write}[sys.argv[1]](*sys.argv[2:])
