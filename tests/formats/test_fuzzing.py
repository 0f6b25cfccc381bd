"""Whatever is done to a file, a reader gives something sound or a clean refusal."""

import random
import time
from pathlib import Path

import pytest

# Set this higher for a longer hunt.
from sample_files import IS_TIMED, MOST_SECONDS, READERS, ROUNDS
from spoiling import spoiled

import scheddeliv_deap as sd

pytestmark = pytest.mark.usefixtures("no_waiting")


@pytest.mark.slow
@pytest.mark.parametrize("kind", READERS)
def test_a_spoiled_file_is_read_soundly_or_refused(kind):
    (sample, read), refusals = READERS[kind], 0
    Path("spoiled").write_bytes(content := sample())
    read("spoiled")
    for seed in range(ROUNDS):
        Path("spoiled").write_bytes(spoiled(content, random.Random(seed)))
        started = time.process_time()
        try:
            read("spoiled")
        except sd.InputError:
            refusals += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        if IS_TIMED:
            assert time.process_time() - started < MOST_SECONDS, f"seed {seed}"
    assert 0 < refusals < ROUNDS
