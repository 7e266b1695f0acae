"""Quieten another library's log for one thread. Its log level belongs to the whole process."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class ThreadMute(logging.Filter):
    """Drops a logger's records below ERROR, but only those of threads that ask for it."""

    def __init__(self, logger_name: str) -> None:
        super().__init__()
        self._logger_name = logger_name
        self._threads: list[int] = []
        self._lock = threading.Lock()

    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR or threading.get_ident() not in self._threads

    @contextmanager
    def this_thread(self) -> Iterator[None]:
        logger = logging.getLogger(self._logger_name)
        with self._lock:
            self._threads.append(threading.get_ident())
            logger.addFilter(self)
        try:
            yield
        finally:
            with self._lock:
                self._threads.remove(threading.get_ident())
                if not self._threads:
                    logger.removeFilter(self)


MUTE_MNE = ThreadMute("mne")
MUTE_PYXDF = ThreadMute("pyxdf.pyxdf")
