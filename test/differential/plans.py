"""Runs EXPLAIN ANALYZE VERBOSE, and reads from it the nodes used, the pages and the time."""
import re
from typing import NamedTuple

from database import Database


class Plan(NamedTuple):
    features: set[str]  # our nodes, and "fell back" or "won"
    pages: int
    milliseconds: float


def explain(db: Database, statement: str) -> Plan:
    lines = db.run(f"EXPLAIN (ANALYZE, VERBOSE, BUFFERS, TIMING OFF) {statement}")
    text = "\n".join(str(line) for line, in lines)
    features = set(re.findall(r"Custom Scan \((Gap\w+)\)", text))
    if "Fell Back: true" in text:
        features.add("fell back")
    elif "Fell Back: false" in text:
        features.add("won")

    # The top node's line, indented by two, counts every page of a table or an index below it.
    top = re.search(r"^  Buffers: (.*)", text.partition("\nPlanning")[0], re.MULTILINE)
    counts = re.findall(r"(?:hit|read)=(\d+)", top[1].partition("temp")[0]) if top else []
    time = re.search(r"^Execution Time: ([\d.]+)", text, re.MULTILINE)
    assert time is not None
    return Plan(features, sum(map(int, counts)), float(time[1]))
