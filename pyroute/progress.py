"""Progress of long work: a bar in a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
LOG_INTERVAL_S = 5.0


def progress(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Yield `items`, and tell standard error how far the work is once it has taken a while."""
    if sys.stderr.isatty():
        yield from tqdm(items, desc=description, delay=1, leave=False)
        return
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last >= LOG_INTERVAL_S:
            last = time.monotonic()
            print(f"{description}: {done} of {len(items)}", file=sys.stderr, flush=True)
        yield item
