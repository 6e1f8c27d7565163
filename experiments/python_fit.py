"""Fits log δM to a polynomial in log(separation), and prints its slope in the middle as JSON."""

import argparse
import json

import numpy as np
import pyarrow.parquet as pq


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("--degree", type=int, default=1)
    arguments = parser.parse_args()

    table = pq.read_table(arguments.table)
    x, y = (np.log(table[name].to_numpy()) for name in ("separation", "delta_mass"))
    fit = np.polyfit(x - x.mean(), y, arguments.degree)
    print(json.dumps({"power": round(float(fit[-2]), 6)}))


if __name__ == "__main__":
    main()
