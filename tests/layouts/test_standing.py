"""What the page says of the threshold, beside the outbreak that it shows."""

import pytest

from sim.links.opening import open_link
from tests.harness.pictures import painted, table, words

SLOW_NEWS = "lesson=slow-news&lambda=0.01&delta=0.01&gamma=0"


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("", ["0.0717", "0.0428 before the news", "paper's: 0.0172", "β is 2.8 times the threshold", "1.7 → 1.5"]),
        ("beta=0.03", ["β is 42% of the threshold"]),
        ("beta=0.05&theories=paper", ["2.9 times the threshold, but that formula is too low", "refined: 0.0717"]),
        ("gamma=0.1", ["a race"]),
        (SLOW_NEWS, ["of the threshold, but", "a race"]),
        (f"{SLOW_NEWS}&theories=paper", ["41% of the threshold, but", "a race"]),
        ("model=sandbox&disease=sir&gamma=0&delta=0&beta=0.5", ["no β is enough", "a race"]),
        ("model=sandbox&disease=sir&gamma=1&beta=0.015&infected=0.2", ["but each first case still starts"]),
        ("model=response&beta=0.01&steps=40", ["but the first cases take longer"]),
        ("model=omega&steps=10", ["but the outbreak has only begun"]),
        ("model=mobility&radius=0.6&speed=0&beta=0.9", ["times the threshold, but these people mix too little"]),
        ("model=mobility&density=0.02&tau=10&radius=1&jump=1&beta=1&infected=0.3", ["no β is enough", ", but"]),
        ("model=sandbox&n=400&contact_net=er&contact_k=200&steps=20", ["βc, paper's", "stops at 250,000 contacts"]),
    ],
)
def test_the_threshold_comes_with_its_reason(link, said):
    text = words(painted(open_link(link).checked()))
    assert [phrase for phrase in said if phrase not in text] == []
    assert ("threshold, but" in text or "growth, but" in text) == any("but" in each or "race" in each for each in said)


@pytest.mark.parametrize(
    ("link", "drawn"),
    [
        ("", ["refined"]),
        ("lesson=awareness", ["refined"]),
        ("preset=feng-fig5", ["theory"]),
        ("theories=both&view=compare", ["refined", "theory"]),
        ("theories=both&view=sweep&points=3", ["refined", "theory"]),
        ("theories=both&view=sweep&x=degree", ["refined", "theory"]),
        ("theories=both&view=threshold&points=3", ["refined", "theory"]),
        ("model=adoption", ["refined"]),
        ("model=mobility", ["theory"]),
    ],
)
def test_the_link_chooses_the_theories_that_are_drawn(link, drawn):
    message = painted(open_link(f"{link}&n=196&runs=3&steps=40").checked())
    names = {trace.get("name", "").rpartition(", ")[2] for trace in message["figures"][0]["data"]}
    assert sorted(names & {"refined", "theory"}) == drawn
    assert {row["source"] for row in table(message)} >= {"theory", *drawn}


def test_a_heatmap_draws_both_thresholds():
    data = painted(open_link("view=heatmap&n=300&points=3&steps=40"))["figures"][0]["data"]
    refined, paper = (trace["y"] for trace in data if trace.get("showlegend"))
    assert all(high > low for high, low in zip(refined, paper, strict=True))


def test_the_well_mixed_curve_stands_beside_the_papers():
    link = "model=adoption&information=off&n=2000&contact_net=er&contact_k=300&beta=0.18&infected=0.01"
    # The final sizes of SIR from 1% with R₀ = 2β/μ and β/μ.
    assert "well mixed\u00a073.8%, paper's theory\u00a07.3%" in words(painted(open_link(link)))
