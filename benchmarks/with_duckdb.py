"""The same statistics in DuckDB's SQL: from the campaign in argv[1] to two tables in argv[2]."""

import sys
from pathlib import Path

import duckdb

THRESHOLDS = [3, 5, 10, 15, 20, 25, 30, 35]
SHARES = ", ".join(f'100 * avg((attenuation > {t})::INT) AS "{t}"' for t in THRESHOLDS)
PER_LINK = f"""
CREATE OR REPLACE TABLE samples AS
SELECT time, round(-rsl * 100)::INT AS loss
FROM read_csv('{{link}}/*.csv', header = true, auto_detect = false,
              columns = {{{{time: 'TIMESTAMP', rsl: 'DOUBLE'}}}});

CREATE OR REPLACE TABLE medians AS
SELECT date_trunc('month', time) AS month, quantile_disc(loss, 0.5) AS median FROM samples GROUP BY ALL;

CREATE OR REPLACE VIEW attenuation AS
SELECT time, (loss - median) / 100 AS attenuation
FROM samples JOIN medians ON date_trunc('month', time) = month;

INSERT INTO exceedance
SELECT '{{name}}', * FROM (
    UNPIVOT (SELECT month(time) AS month, hour(time) AS hour, {SHARES} FROM attenuation GROUP BY ALL)
    ON COLUMNS(* EXCLUDE (month, hour))
);

INSERT INTO fades
SELECT '{{name}}', threshold, min(time), count(*) FROM (
    SELECT threshold, time, epoch(time) - row_number() OVER (PARTITION BY threshold ORDER BY time) AS fade
    FROM (SELECT * FROM attenuation WHERE attenuation > {THRESHOLDS[0]})
    JOIN (SELECT unnest({THRESHOLDS}) AS threshold) ON attenuation > threshold
) GROUP BY threshold, fade;
"""

if __name__ == "__main__":
    database = duckdb.connect()
    database.execute(
        "CREATE TABLE exceedance (source TEXT, month INT, hour INT, threshold_db INT, "
        "exceeded_percent DOUBLE)"
    )
    database.execute("CREATE TABLE fades (source TEXT, threshold_db INT, start TIMESTAMP, duration_s INT)")
    for link in sorted(Path(sys.argv[1]).glob("link*")):
        database.execute(PER_LINK.format(link=link, name=link.name))
    for table in ("exceedance", "fades"):
        database.table(table).write_parquet(str(Path(sys.argv[2]) / f"{table}.parquet"))
