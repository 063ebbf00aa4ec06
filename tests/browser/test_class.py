"""A teacher's projector and some phones, in a live class."""

import contextlib
import re

import networkx as nx
import pytest

from sim.links.presets import LESSONS
from sim.networks.store import FolderStore
from tests.browser.actions import downloaded_from, expect, follow, from_player, keys, press, submit, tap
from tests.browser.conftest import PHONE, PROJECTOR
from tests.harness.browser import settled
from tests.harness.redis import running_redis
from tests.harness.server import FOREWARN, free_port, serving, started

pytestmark = pytest.mark.slow
STILL = {"reduced_motion": "reduce", "errors_expected": "refusals"}


def start_class(visit, url, link):
    teacher = visit(f"{url}?{link}", elsewhere=url, viewport=PROJECTOR, **STILL)
    press(press(teacher, "Class"), "Start a class")
    expect(teacher.locator("#class .refusal")).to_contain_text("Only this machine can reach 127.0.0.1")
    code = teacher.get_attribute("body", "data-room")
    expect(teacher.locator("#class .code")).to_have_text(code)
    return press(teacher, "Close"), code


def phone(visit, url, link):
    return visit(f"{url}?{link}", elsewhere=url, viewport=PHONE, has_touch=True, **STILL)


def everywhere(pages, part, words):
    for page in pages:
        expect(page.locator(part)).to_contain_text(words)


@pytest.mark.parametrize("with_redis", [False, True], ids=["alone", "redis"])
def test_a_class_goes_through_a_lesson_and_a_challenge(visit, tmp_path, with_redis):
    with contextlib.ExitStack() as stack:
        settings = {"port": free_port(), "cores": 1, "data_dir": tmp_path}
        if with_redis:
            settings["redis_url"] = stack.enter_context(running_redis())
            stack.enter_context(started([*FOREWARN, "worker"], redis_url=settings["redis_url"], cores=1))
        with serving(**settings) as first:
            url = first.url
            teacher, code = start_class(visit, url, "lesson=threshold")
            scanned, typed = (
                phone(visit, url, f"room={code.lower()}"),
                press(phone(visit, url, "view=gallery"), "Class"),
            )
            for entry in "AEIO", code.lower():
                submit(typed, "#enter-code", entry)
                if entry == "AEIO":
                    expect(typed.locator("#class .refusal")).to_contain_text("No class has the code")
            everywhere([scanned, typed], "#asked", "If β falls to a third")
            scanned.locator(".answer").nth(0).tap()
            everywhere([scanned], "#class-side", "Your vote is in")
            scanned.reload()
            expect(scanned.locator(".answer").nth(0)).to_have_attribute("aria-pressed", "true")
            typed.context.set_offline(True)
            typed.locator(".answer").nth(1).tap()
            everywhere([typed], "#class-side", "Sending")
            everywhere([teacher], "#class-side", "1 of 2 have answered")
        typed.context.set_offline(False)
        stack.enter_context(serving(**settings))
        everywhere([teacher], "#class-side", "2 of 2 have answered")

        phones = scanned, typed, late = scanned, typed, phone(visit, url, f"room={code}")
        late.locator(".answer").nth(0).tap()
        everywhere([teacher], "#class-side", "3 of 3")
        assert not any(LESSONS["threshold"].explanation[-30:] in page.content() for page in (teacher, *phones))
        expect(press(teacher, "Show the votes").locator(".bar strong")).to_have_text(["2", "1", "0"])
        everywhere(phones, "#class-side", "(you)")
        press(teacher, "Ask again")
        for page in phones:
            page.locator(".answer").nth(1).tap()
        everywhere([teacher], "#class-side", "3 of 3")
        expect(press(teacher, "Show the votes").locator(".bar strong")).to_have_text(["2 → 0", "1 → 3", "0 → 0"])
        assert "✓" not in teacher.inner_text("#class-side")
        press(teacher, "Do it for me")
        everywhere([teacher, *phones], "#class-side", "✓ Almost nobody")
        everywhere(phones, "#lesson-end", "You were right")
        everywhere(phones, "#summary", "→")

        press(teacher, "Let go")
        expect(late.locator("body")).to_have_attribute("data-follows", "")
        follow(teacher, "challenge=first-cases")
        everywhere([teacher], "#class-game", "0 of 3")
        assert "lesson" in keys(late)
        press(teacher, "Call back")
        for page, people in zip(phones, [(1, 2, 3), (1, 2, 60), (50, 60, 70)], strict=True):
            everywhere([page], "#summary", "Choose 3 people")
            for person in people:
                tap(settled(page), person)
            page.tap("#start")
        everywhere(phones, "#class-game", "Handed in:")
        everywhere([teacher], "#class-game", "3 of 3 have handed in")
        expect(late.locator("#peeking")).to_be_hidden()
        expect(press(teacher, "Show the scores").locator(".spread circle")).to_have_count(3)
        everywhere([teacher], ".spread", "Greedy search")
        everywhere([late], "#class-game", "place 3 of 3")
        press(teacher, "Play the best pick")
        teacher.wait_for_url("**/*first_cases=1,2,3")
        expect(teacher.locator("#frame-number")).not_to_have_text("Step 0")
        expect(press(teacher, "Show the rivals' picks").locator("#rivals .chip")).to_have_count(5)
        expect(late.locator("#peeking")).to_be_visible()

        rows = downloaded_from(press(teacher, "Class").get_by_role("link", name="Results (CSV)")).decode().splitlines()
        assert [row.rpartition(",")[2] for row in rows] == ["count", *"210", *"030", *"111"]
        teacher.once("dialog", lambda question: question.accept())
        press(teacher, "End class")
        everywhere(phones, "#message", "The class has ended")
        for page in teacher, *phones:
            expect(page.locator("body[data-room]")).to_have_count(0)
            page.close()


def test_a_class_builds_a_known_network_and_each_phone_tells_the_films_story(visit, server):
    teacher, code = start_class(visit, server.url, "view=gallery")
    phones = [phone(visit, server.url, f"room={code}") for _ in range(5)]
    press(press(teacher, "Class"), "Our own network")
    numbers = [page.inner_text(".badge strong") for page in phones]
    phones[0].reload()
    expect(phones[0].locator(".badge strong")).to_have_text(numbers[0])
    # No two people have the same place in it, so each can be found again under a fresh label.
    entered = {"contact": [(0, 1), (1, 2), (2, 3), (3, 4), (2, 4)], "info": [(0, 4), (0, 2), (1, 2)]}
    for layer, pairs in entered.items():
        for a, b in pairs:
            submit(phones[a], f"#enter-{layer}", numbers[b])
            expect(phones[a].locator(f"form:has(#enter-{layer}) + .row")).to_contain_text(numbers[b])
    submit(phones[3], "#enter-info", str(int(numbers[0]) + 1))
    everywhere([phones[3]], "#message", "Nobody here has the number")
    submit(phones[3], "#enter-contact", numbers[0])
    press(phones[0], f"Remove {numbers[3]}")
    everywhere([teacher], "#growing .info", "1 with no link yet")
    expect(teacher.locator("#growing .contact path")).to_have_attribute("d", re.compile(r"^(M[^M]+){5}$"))
    assert not any(number in teacher.inner_text("main") for number in numbers)

    def matching(layers):
        lists = ([(*pair, {"layer": name}) for name in each for pair in each[name]] for each in (entered, layers))
        graphs = map(nx.MultiGraph, lists)
        same = nx.isomorphism.categorical_multiedge_match("layer", None)
        return list(nx.isomorphism.MultiGraphMatcher(*graphs, edge_match=same).isomorphisms_iter())

    press(teacher, "Close it, and break out")
    for care, again in ("without", "Again, with care"), ("with", "Who is most at risk?"):
        everywhere([teacher], "#summary", "Care has spared" if care == "with" else "So far")
        edges = from_player(settled(teacher), "({ contact: [...film.edges.health], info: [...film.edges.news] })")
        (person,) = matching({name: list(zip(ends[::2], ends[1::2], strict=True)) for name, ends in edges.items()})
        number_of = {person[place]: number for place, number in enumerate(numbers)}
        for step in range(from_player(teacher, "film.frames")):
            everywhere(phones, "#class-side h2", f"Step {step}, {care} care")
            expect(teacher.locator("#frame-number")).to_have_text(f"Step {step}")
            health = from_player(teacher, "film.everyone.map((who) => film.stateOf('health', who, frame)[0])")
            sources = dict(from_player(teacher, "[...film.passings.health[frame] ?? []]"))
            for place, page in enumerate(phones):
                state, story = page.get_attribute(".badge", "data-state"), page.inner_text(".story")
                assert state.replace("aware", "susceptible") == health[person[place]]
                source = number_of.get(sources.get(person[place]))
                assert re.findall(rf"Step {step}: you fall ill, from (\d+)", story) == [source] * bool(source)
            if teacher.get_by_role("button", name="Next step").is_enabled():
                press(teacher, "Next step")
        press(teacher, again)
    everywhere(phones, ".story", "The class average is")
    press(teacher, "Vote on vaccines")
    for page in phones[1:]:
        page.get_by_role("button", name="next to 3").tap()
    everywhere([teacher], "#class-side", "4 of 5 have voted")
    everywhere([press(teacher, "Score our pick"), *phones], "#class-side", "The class's pick")
    everywhere([phones[2]], ".badge", "Vaccinated")

    press(teacher, "Keep it, and explore")
    everywhere([teacher, phones[0]], "#summary", "catch the disease")
    store = FolderStore(server.folder / "data" / "networks", 1)
    kept = {layer: store.find(keys(teacher)[f"{layer}_file"]) for layer in entered}
    assert matching({name: layer.edges.tolist() for name, layer in kept.items()})
    assert kept["contact"].labels == ("P001", "P002", "P003", "P004", "P005")
