"""How large an input may be. Each limit is far above real use; past it a file is refused in bounded memory."""

LINE_BYTES = 1 << 20
COLUMNS = 20_000
SERIES = 100_000
DECOMPRESSION_RATIO = 300
UNCHECKED_BYTES = 32 << 20  # the ratio is not held against a file that unpacks to less
ARCHIVE_MEMBERS = 20_000
BUFFERED_ROWS = 20_000_000  # where a file has to be seen whole
