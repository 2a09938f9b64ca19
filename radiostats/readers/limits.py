"""How large an input may be: far above real use. Past a limit, a file is refused in bounded memory."""

from radiostats.errors import UnreadableError

LINE_BYTES = 1 << 20
COLUMNS = 20_000
SERIES = 100_000
DECOMPRESSION_RATIO = 300
UNCHECKED_BYTES = 32 << 20  # the ratio is not held against a file that unpacks to less
ARCHIVE_MEMBERS = 20_000
BUFFERED_ROWS = 20_000_000  # where a file has to be seen whole


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise UnreadableError(f"it has more than {COLUMNS:,} columns, the limit. Split the table.")


def check_ratio(unpacked: int, packed: int) -> None:
    if unpacked > max(UNCHECKED_BYTES, packed * DECOMPRESSION_RATIO):
        raise UnreadableError(
            f"it unpacks to more than {DECOMPRESSION_RATIO} times its size, the limit for decompression. "
            "If it holds real records, store them uncompressed or in smaller files."
        )
