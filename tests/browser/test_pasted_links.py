from urllib.parse import urlsplit

import pytest

from sim.links.parsing import open_link

pytestmark = pytest.mark.slow


def test_a_link_from_a_chat_opens_its_lesson(visit):
    page = visit("lesson=slow-news).\u200b?utm_source=chat")
    assert urlsplit(page.url).query == open_link("lesson=slow-news").link
