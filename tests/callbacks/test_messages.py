import re

import pytest

from callbacks.messages import DisplayState, LessonState, Page, Request
from layouts.pictures.contest import ScoreMessage
from layouts.pictures.picture import Marks, Outbreak, PictureMessage
from layouts.pictures.preview import PreviewMessage, StopMessage
from sim.base.errors import InputError
from tests.harness.paths import ROOT

SENT = {"tab": "a" * 8, "number": 1, "link": "", "changes": {"beta": "1"}, "shown": {}}


@pytest.mark.parametrize(
    ("name", "declared"),
    [
        ("Page", Page),
        ("Display", DisplayState),
        ("LessonState", LessonState),
        ("Score", ScoreMessage),
        ("Picture", PictureMessage),
        ("Marks", Marks),
        ("Outbreak", Outbreak),
        ("Preview", PreviewMessage),
        ("Stop", StopMessage),
    ],
)
def test_the_browser_declares_the_fields_that_the_server_sends(name, declared):
    types = (ROOT / "assets" / "modules" / "messages.d.ts").read_text()
    body = re.search(rf"interface {name} {{(.*?)\n}}", types, re.DOTALL)[1]
    expected = {key + "?" * (key in declared.__optional_keys__) for key in declared.__annotations__}
    assert set(re.findall(r"^  (\w+\??):", body, re.MULTILINE)) == expected


@pytest.mark.parametrize(
    "fault", [{"tab": 7}, {"number": True}, {"number": -1}, {"link": None}, {"changes": {"beta": 1}}, {"shown": [1]}]
)
def test_each_field_of_a_request_is_checked(fault):
    assert Request.parse(SENT, None).changes == {"beta": "1"}
    with pytest.raises(InputError, match="reload"):
        Request.parse(SENT | fault, None)
