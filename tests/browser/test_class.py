import sys

import pytest

from benchmarks.driver import STREAMLIT, serve

AS_A_TEACHER = (sys.executable, "-m", "brise", "--classroom", "--address", "localhost", "--no-browser", "--port")
AS_A_HOST = (*STREAMLIT[:4], "hosting/classroom.py", *STREAMLIT[5:], "--server.address=127.0.0.1", "--server.port")


@pytest.mark.parametrize("command", [AS_A_TEACHER, AS_A_HOST], ids=["teacher", "host"])
def test_a_student_gets_from_a_demo_to_its_result_and_can_upload_nothing(visit, command):
    with serve(command) as address:
        student = visit(at=address)
        student.sees("shared classroom server")
        student.clicks("Sepsis")
        student.sees("Read 130 subjects")
        assert student.page.locator("input[type=file]").count() == 0
        student.clicks("Skip to the result")
        student.sees("How much")
        student.clicks("Next: get the report")
        assert student.downloads("JSON").startswith(b"{")
