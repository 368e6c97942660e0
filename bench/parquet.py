"""Writes a matrix as plain, uncompressed Parquet, since Debian has no Python package that does."""

from pathlib import Path

from common import Matrix

# A value in Thrift's compact protocol is its type and its bytes.
Value = tuple[int, bytes]
DOUBLE, OPTIONAL, PLAIN, RLE, PAGE_ROWS = 5, 1, 0, 3, 20000


def varint(n: int) -> bytes:
    return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + varint(n // 128)


def i32(n: int) -> Value:
    return 5, varint(2 * n)


def i64(n: int) -> Value:
    return 6, varint(2 * n)


def string(text: str) -> Value:
    return 8, varint(len(text)) + text.encode()


def listed(items: list[Value]) -> Value:
    return 9, bytes([0xf0 + items[0][0]]) + varint(len(items)) + b"".join(content for _, content in items)


def struct(fields: dict[int, Value]) -> Value:
    return 12, b"".join(bytes([kind]) + varint(2 * key) + content for key, (kind, content) in fields.items()) + b"\0"


def page(values: Matrix) -> bytes:
    none_null = varint(2 * len(values)) + b"\1"
    body = len(none_null).to_bytes(4, "little") + none_null + values.astype("<f8").tobytes()
    layout = struct({1: i32(len(values)), 2: i32(PLAIN), 3: i32(RLE), 4: i32(RLE)})
    return struct({1: i32(0), 2: i32(len(body)), 3: i32(len(body)), 5: layout})[1] + body


def write(path: Path, matrix: Matrix, group_rows: int) -> None:
    names = [string(f"x{k}") for k in range(matrix.shape[1])]
    groups = []
    with path.open("wb") as file:
        file.write(b"PAR1")
        for first in range(0, len(matrix), group_rows):
            rows, chunks = matrix[first:first + group_rows], []
            for name, column in zip(names, rows.T):
                start = file.tell()
                size = sum(file.write(page(column[k:k + PAGE_ROWS])) for k in range(0, len(rows), PAGE_ROWS))
                chunks.append(struct({2: i64(start), 3: struct({
                    1: i32(DOUBLE), 2: listed([i32(PLAIN), i32(RLE)]), 3: listed([name]), 4: i32(0),
                    5: i64(len(rows)), 6: i64(size), 7: i64(size), 9: i64(start)})}))
            groups.append(struct({1: listed(chunks), 2: i64(rows.nbytes), 3: i64(len(rows))}))
        schema = [struct({4: string("schema"), 5: i32(len(names))})]
        schema += [struct({1: i32(DOUBLE), 3: i32(OPTIONAL), 4: name}) for name in names]
        footer = struct({1: i32(1), 2: listed(schema), 3: i64(len(matrix)), 4: listed(groups)})[1]
        file.write(footer + len(footer).to_bytes(4, "little") + b"PAR1")
