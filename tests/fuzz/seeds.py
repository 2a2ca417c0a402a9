"""Writes the fuzzers' first inputs into FOLDER/table and FOLDER/npy."""

import itertools
import sys
from pathlib import Path

import numpy as np

TABLES = [
    "x,y,z\n1,2,3\n4.5,-6e-3,7\n",
    "Title\r\n\r\nZ;X;Y\r\n1,5;2;3\r\n",
    ',x,y,z\n0,"1.0",2,3\n1,4,5,6\n',
    "# comment\n1.0D-03\t2\t3 % note\r",
    " (1+2j)\n (3-4e2j)\n",
    "1 + 2i\n-3 - 4i\n",
    "re,im\n1,2\n",
    "im,re,note\n1,2,\n3,4,a\n",
    '"s"\n"1" 1.5\n',
    "ux uy uz\n1 2 3\n",
    "u\n1\n2\n",
]


def main(folder):
    for name in ("table", "npy"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for i, (text, encoding) in enumerate(
        itertools.product(TABLES, ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
    ):
        (folder / "table" / f"seed{i}").write_bytes(text.encode(encoding))
    dtypes = ["<f8", ">f4", "<f2", "<i2", "|u1", ">c16", "<c8"]
    shapes = [(2,), (2, 1), (2, 3), (1, 10), (0, 3)]
    for i, (dtype, shape) in enumerate(itertools.product(dtypes, shapes)):
        with (folder / "npy" / f"seed{i}").open("wb") as file:
            np.lib.format.write_array(file, np.ones(shape, dtype, "CF"[i % 2]), (1 + i % 3, 0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
