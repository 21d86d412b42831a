"""Files through which the tasks of a cluster run hand rows to each other."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from georain.core.arrays import Ints


@contextmanager
def atomically(path: Path, scratch: Path) -> Iterator[Path]:
    """A draft that takes the name `path` once it is whole. So a task can die, or run twice."""
    draft = scratch / uuid.uuid4().hex
    yield draft
    path.parent.mkdir(exist_ok=True)
    draft.replace(path)


@dataclass(frozen=True)
class Exchange:
    """A folder with a file from each sender, which holds a batch of rows for each receiver."""

    folder: Path

    def send(self, sender: int, table: pa.Table, receiver: Ints, receivers: int) -> None:
        order = np.argsort(receiver, kind="stable")
        starts = np.searchsorted(receiver[order], np.arange(receivers + 1))
        columns = [column.take(order).combine_chunks() for column in table.columns]
        batch = pa.record_batch(columns, schema=table.schema)
        with (
            atomically(self.folder / f"{sender:06}", self.folder.parent) as draft,
            # The writer would leave a file of its own open, and Windows could not rename that.
            pa.OSFile(os.fspath(draft), "wb") as sink,
            pa.ipc.new_file(sink, table.schema) as file,
        ):
            for start, count in zip(starts, np.diff(starts), strict=False):
                file.write_batch(batch.slice(start, count))

    def withdraw(self, sender: int) -> None:
        (self.folder / f"{sender:06}").unlink(missing_ok=True)

    def receive(self, receiver: int) -> pa.Table:
        """The receiver's rows from every sender, in the senders' order."""
        tables = []
        for path in sorted(self.folder.iterdir()):
            with pa.OSFile(os.fspath(path)) as file:
                tables.append(pa.table(pa.ipc.open_file(file).get_batch(receiver)))
        return pa.concat_tables(tables, promote_options="permissive").combine_chunks()

    def keep(self, table: pa.Table) -> None:
        """Hold one table for a later task, which takes it with `receive(0)`."""
        self.send(0, table, np.zeros(table.num_rows, dtype=np.int64), 1)
