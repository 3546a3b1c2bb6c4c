"""Prints docs/results.md, with all between each <!-- COMMAND --> and <!-- end --> printed anew by that command."""
import argparse
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"<!-- (benchmarks/.*?) -->\n.*?<!-- end -->", re.DOTALL)


def name_of(command: str) -> str:
    """The evaluation's, or else the script's."""
    script, *words = command.split()
    return words[0] if words else Path(script).stem


def measured(command: str, data: Path) -> str:
    print(command, file=sys.stderr)
    words = [word.replace("DATA", str(data)) for word in command.split()]
    result = subprocess.run(words, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if result.returncode != 0:
        raise SystemExit(f"{command} failed")
    tables = re.sub(r"\n{3,}", "\n\n", result.stdout.strip())
    return f"<!-- {command} -->\n\n{tables}\n\n<!-- end -->"


def main() -> None:
    page = (ROOT / "docs/results.md").read_text()
    names = sorted({name_of(command) for command in BLOCK.findall(page)})
    parser = argparse.ArgumentParser(prog="benchmarks/run.sh results", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds sequences/")
    parser.add_argument("names", nargs="*", default=names, help="measure only these: " + ", ".join(names))
    arguments = parser.parse_args()
    if not page:
        parser.error("docs/results.md is empty: print to another file, and then move that")
    if not (arguments.data / "sequences").is_dir():
        parser.error(f"{arguments.data / 'sequences'} is no folder: give the data first, and then the names")
    for name in set(arguments.names) - set(names):
        parser.error(f"{name} is none of {', '.join(names)}")
    data = arguments.data.resolve()
    print(BLOCK.sub(lambda old: measured(old[1], data) if name_of(old[1]) in arguments.names else old[0], page), end="")


if __name__ == "__main__":
    main()
