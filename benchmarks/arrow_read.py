"""The limit: read the CSV files of the campaign in argv[1], and do nothing with them."""

import sys
from pathlib import Path

from pyarrow import csv

if __name__ == "__main__":
    print(sum(len(csv.read_csv(path)) for path in sorted(Path(sys.argv[1]).glob("link*/*.csv"))))
