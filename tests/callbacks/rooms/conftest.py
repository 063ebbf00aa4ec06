import pytest

from tests.harness.members import Member
from tests.harness.server import serving

ENTRY = """[[entry]]
title = "=SUM(1) <b>"
name = "own"
link = "model=sandbox&n=100"
question = "More?"
answers = ["=1+1", "No"]
right = 2
task = "Try."
try = ["beta=0.5"]
explanation = "The secret."
"""


@pytest.fixture(scope="package")
def school(tmp_path_factory):
    courses = tmp_path_factory.mktemp("courses")
    (courses / "week.toml").write_text(ENTRY)
    with serving(cores=2, max_rooms=100, courses_dir=courses) as server:
        yield server


@pytest.fixture
def room(school):
    """Gives a teacher at that link, and then the students."""

    def start(link="v=1", students=2):
        teacher = Member(school.url)
        code = teacher.start_class(link)
        return teacher, *(Member(school.url).join(code) for _ in range(students))

    return start
