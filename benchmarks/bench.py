"""`make bench`: kernels beside their peers, delays in the browser, and growth with size."""

import argparse

from benchmarks import end_to_end, kernels, scaling
from benchmarks.report import hardware
from docs.generator.sections import table, write_section
from sim.warm_up import warm_up

PARTS = {"kernels": kernels, "end-to-end": end_to_end, "scaling": scaling}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="measure one part")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    arguments = parser.parse_args()
    warm_up()
    for name in [arguments.only] if arguments.only else PARTS:
        part, rows = PARTS[name], []
        print(f"\n{' | '.join(part.HEAD)}")
        for row in part.rows():
            rows.append(row)
            print(" | ".join(row), flush=True)
        remark = f"{scaling.betweenness_overlap() if part is scaling else ''} Measured on {hardware()}.".strip()
        print(remark)
        if arguments.write:
            write_section("performance.md", name, f"{table(part.HEAD, rows)}\n\n{remark}")


if __name__ == "__main__":
    main()
