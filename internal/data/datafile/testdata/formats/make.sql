-- Writes the Parquet files of this folder: run `duckdb < make.sql` in it.
-- All but ratings.parquet hold the matrix of `sample` in binary_test.go.
CREATE MACRO v(i, j) AS CASE WHEN (i + 2 * j) % 3 = 0 OR i % 11 = 0 THEN 0 ELSE 6 * i + j END;
CREATE TABLE sample AS SELECT v(i, 0)::DOUBLE AS "gène0", v(i, 1)::FLOAT AS "gène1", v(i, 2)::BIGINT AS "gène2",
  v(i, 3)::UINTEGER AS "gène3", v(i, 4)::DECIMAL(9, 2) AS "gène4", v(i, 5)::DECIMAL(30, 3) AS "gène5" FROM range(23) AS t(i);
COPY sample TO 'snappy.parquet' (COMPRESSION snappy);
COPY sample TO 'zstd.parquet' (COMPRESSION zstd, DICTIONARY_SIZE_LIMIT 1000);
COPY sample TO 'gzip.parquet' (COMPRESSION gzip);
COPY sample TO 'lz4.parquet' (COMPRESSION lz4_raw);
COPY sample TO 'brotli.parquet' (COMPRESSION brotli);
COPY sample TO 'delta.parquet' (COMPRESSION uncompressed, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 0);
COPY (SELECT list_transform(range(6), j -> v(i, j)::FLOAT) AS x, range(i % 4) AS ragged, ['a'] AS tags
  FROM range(23) AS t(i)) TO 'lists.parquet' (COMPRESSION uncompressed);
-- pandas stores its index after the data.
COPY (SELECT *, 'cell' || rowid AS __index_level_0__ FROM sample) TO 'pandas.parquet'
  (KV_METADATA {pandas: '{"index_columns": ["__index_level_0__"]}'});
COPY (FROM (VALUES
  ('ann', 9007199254740993, -4.5::DECIMAL(20, 1), TIMESTAMP '2020-01-02 03:04:05', DATE '1969-12-31', true, '1.5'),
  ('bo', -7, NULL, NULL, NULL, false, NULL),
  ('ann', 3, 2, TIMESTAMP '2020-01-03', DATE '2024-02-29', NULL, 'n.n.')
) AS t("user", item, rating, "time", "day", liked, word)) TO 'ratings.parquet' (COMPRESSION uncompressed, PARQUET_VERSION v2);
