import re

import pytest

from docs.generator.reference import SECTIONS
from docs.generator.sections import DOCS, with_section
from sim.links.judging import Verdict, tally
from sim.links.presets import PRESETS, Finding, Kind
from tests.verify.claims import scorecard


@pytest.mark.parametrize(("page", "name"), SECTIONS)
def test_generated_tables_are_current(page, name):
    assert with_section(page, name, SECTIONS[page, name]()) == (DOCS / page).read_text(encoding="utf-8"), (
        "Run make docs"
    )


RECORDED = [(preset, Verdict(claim, claim.recorded)) for preset in PRESETS.values() for claim in preset.claims]


@pytest.mark.parametrize("kind", Kind)
def test_the_validation_page_has_every_claim_with_its_recorded_verdict(kind):
    text = (DOCS / "validation.md").read_text(encoding="utf-8").partition(f"<!-- {kind} -->")[2]
    rows = [line.strip("| ").split(" | ") for line in text.partition("<!-- end -->")[0].splitlines()[3:]]
    assert [(row[0], row[2], row[-1].strip("*")) for row in rows] == [
        (preset.name, verdict.claim.says, verdict.finding) for preset, verdict in RECORDED if verdict.claim.kind == kind
    ]


def test_the_scorecards_count_the_recorded_verdicts():
    assert scorecard(RECORDED) in (DOCS / "validation.md").read_text(encoding="utf-8")
    readme = " ".join((DOCS.parent / "README.md").read_text(encoding="utf-8").split())
    for kind, count in tally(verdict for preset, verdict in RECORDED if not preset.earlier).items():
        counted = "checks" if kind == Kind.OTHER_SETTING else kind
        assert f"{count[Finding.AGREES]} of {count.total()} {counted}" in readme


def test_the_python_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (DOCS / "links.md").read_text(encoding="utf-8"), re.DOTALL)[1], {})
    assert "'nodes': 34" in capsys.readouterr().out
