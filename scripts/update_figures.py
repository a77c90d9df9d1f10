#!/usr/bin/env python3
"""Regenerates the table of area and clock rate for every preset in docs/figures.md."""

import argparse
import json
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
START = "<!-- synth table: scripts/update_figures.py writes it -->"
END = "<!-- end of synth table -->"
COLUMNS = ["LUT4", "FF", "RAM", "MHz", "Mbit/s"]
HEADINGS = ["Preset", *(f"{side} {column}" for side in ("Enc", "Dec") for column in COLUMNS)]


class Page:
    """A Markdown file with the table between the two markers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        lines = self._parts()[1].splitlines()
        self.rows = {line.split("`")[1]: line for line in lines if line.startswith("| `")}

    def _parts(self) -> tuple[str, str, str]:
        before, _, rest = self.path.read_text(encoding="utf-8").partition(START)
        table, end, after = rest.partition(END)
        if not end:
            sys.exit(f"error: {self.path} needs these two lines around the table:\n{START}\n{END}")
        return before, table, after

    def save(self, presets: list[str]) -> None:
        """Reads the page afresh, since a run is long and its prose may be edited meanwhile."""
        before, _, after = self._parts()
        head = [table_row(HEADINGS), table_row(["---"] + ["---:"] * (len(HEADINGS) - 1))]
        table = "\n".join(head + [self.rows[name] for name in presets if name in self.rows])
        self.path.write_text(f"{before}{START}\n\n{table}\n\n{END}{after}", encoding="utf-8")


def table_row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def figure_cells(figures: dict[str, Any]) -> list[str]:
    area = [str(figures[key]) for key in ("luts", "flip_flops", "block_rams")]
    if figures["mhz"] is not None:
        return [*area, f"{figures['mhz']:.0f}", f"{figures['mbit_per_s']:.0f}"]
    if "does not fit" not in figures["note"]:
        sys.exit(f"error: {figures['note']}")
    return [*area, "does not fit", ""]


def report(program: str, *arguments: str) -> dict[str, Any]:
    ran = subprocess.run([program, *arguments, "--json"], stdout=subprocess.PIPE, check=True)
    parsed: dict[str, Any] = json.loads(ran.stdout)
    return parsed


def built_program() -> str:
    command = ["cargo", "build", "--quiet", "--bin", "rllforge", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    paths = (json.loads(line).get("executable") for line in lines.splitlines())
    return next(str(path) for path in paths if path)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("only", nargs="*", metavar="PRESET", help="refresh only these rows; * and ? match")
    add("--missing", action="store_true", help="measure only the presets that have no row")
    add("--page", type=Path, default=ROOT / "docs/figures.md", help="the file to change")
    add("--seeds", default="3", help="runs of place and route for each circuit")
    add("--rllforge", metavar="PROGRAM", help="use this program in place of a fresh build")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    page = Page(arguments.page)
    program = arguments.rllforge or built_program()
    presets = [preset["name"] for preset in report(program, "list")["presets"]]
    patterns = arguments.only or ["*"]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in presets):
            sys.exit(f"error: no preset matches {pattern!r}; `rllforge list` shows them all")
    wanted = [name for name in presets if any(fnmatchcase(name, each) for each in patterns)]
    page.save(presets)
    for name in wanted:
        if arguments.missing and name in page.rows:
            continue
        synth = report(program, "synth", name, "--seeds", arguments.seeds)
        cells = [f"`{name}`", *figure_cells(synth["encoder"]), *figure_cells(synth["decoder"])]
        page.rows[name] = table_row(cells)
        page.save(presets)
        print(page.rows[name], flush=True)


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
