from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Public network files that the project may not ship. Tests that need them are skipped where they are absent.
REAL = ROOT.parent / "shared" / "networks"
