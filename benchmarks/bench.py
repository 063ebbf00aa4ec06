"""`make bench`: kernels beside their peers, delays in the browser, growth with size, and reading files."""

import argparse

from benchmarks import end_to_end, kernels, reading, scaling
from benchmarks.builds import in_each_build
from benchmarks.report import for_manual, side_by_side
from docs.generator.sections import write_section

# How each part is measured, and a pattern for the rows that the manual keeps.
PARTS = {
    "kernels": (kernels.measure, "×: "),
    "end-to-end": (end_to_end.measure, "^(The unit|First page|`omega`|A heatmap)"),
    "scaling": (scaling.measure, "^`(omega|forewarn)"),
    "reading": (reading.measure, ""),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="measure one part")
    parser.add_argument("--avx2", action="store_true", help="leave out the native build")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else PARTS:
        measure, wanted = PARTS[name]
        reports = in_each_build(measure, arguments.avx2)
        print(side_by_side(reports))
        if arguments.write:
            write_section("performance.md", name, for_manual(reports, wanted))


if __name__ == "__main__":
    main()
