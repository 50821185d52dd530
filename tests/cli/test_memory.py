import io

import pytest

from kmeans_xl.cli.memory import within_any_cap


def test_a_failure_while_cleaning_up_after_lack_of_memory_is_lack_of_memory():
    def write_zip():
        buffer = io.BytesIO()
        try:
            buffer.close()  # as a BytesIO does when it cannot grow
            raise MemoryError
        finally:
            buffer.seek(0)

    with pytest.raises(MemoryError), within_any_cap():
        write_zip()


def test_other_faults_pass_unchanged():
    with pytest.raises(ZeroDivisionError), within_any_cap():
        divmod(1, 0)
