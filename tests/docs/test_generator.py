import re

import pytest

from docs.generator.reference import SECTIONS
from docs.generator.sections import DOCS, with_section
from sim.links.presets import PRESETS


@pytest.mark.parametrize(("page", "name"), SECTIONS)
def test_generated_tables_are_current(page, name):
    assert with_section(page, name, SECTIONS[page, name]()) == (DOCS / page).read_text(encoding="utf-8"), (
        "Run make docs"
    )


def test_the_validation_page_has_every_claim_with_its_recorded_verdict():
    lines = (DOCS / "validation.md").read_text(encoding="utf-8").splitlines()
    rows = [line.split(" | ") for line in lines if "-fig" in line and line.startswith("|")]
    claims = [(name, claim.says, claim.reproduces) for name, preset in PRESETS.items() for claim in preset.claims]
    assert [(row[0][2:], row[1], "reproduces" in row[-1]) for row in rows] == claims


def test_the_python_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (DOCS / "links.md").read_text(encoding="utf-8"), re.DOTALL)[1], {})
    assert "'nodes': 34" in capsys.readouterr().out
