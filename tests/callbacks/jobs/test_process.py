import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from callbacks.jobs.process import Process
from sim.base.memo import MB


@pytest.mark.slow
def test_a_pause_in_the_middle_of_a_long_answer_loses_none_of_it(monkeypatch):
    # As in the image. A pause cuts a write to a pipe short, and only a buffered stream then writes the rest.
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    process, size = Process(0, MB), 50 * MB
    with ThreadPoolExecutor(1) as reader:
        try:
            process.run(int)
            answer = reader.submit(process.run, partial(bytes, size))
            for paused in [True, False] * 100:
                process.pause(paused)
                time.sleep(0.002)
            assert len(answer.result(60)) == size
        finally:
            process.end()
