import threading
from concurrent.futures import ThreadPoolExecutor

from callbacks.jobs.disk_thread import DiskThread


def test_a_read_that_has_begun_is_not_shared():
    disk, values = DiskThread(), iter(range(10))
    begun, go_on = threading.Event(), threading.Event()

    def read():
        value = next(values)
        begun.set()
        assert go_on.wait(30)
        return value

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(disk.read, "room", read)
        assert begun.wait(30)
        later = pool.submit(disk.read, "room", read)
        go_on.set()
    assert (first.result(), later.result()) == (0, 1)
