"""Draws the gradient's ratios as an SVG chart: a row for each model, and a mark for each peer."""

import math
import statistics
from html import escape

from tools.bench.report import Results, ratios

WIDTH, LEFT, RIGHT, TOP, ROW = 720, 120, 24, 64, 20
# The colours are Okabe and Ito's, and the shapes differ too.
MARKS = {
    "stan": ("Stan", "#D55E00", "m-5,0 a5,5 0 1 0 10,0 a5,5 0 1 0 -10,0"),
    "stanli": ("stanli", "#0072B2", "m-4,-4 h8 v8 h-8 z"),
    "numpyro": ("NumPyro", "#009E73", "m0,-5 l5,9 h-10 z"),
}


def mark(peer: str, x: float, y: float) -> str:
    _, colour, path = MARKS[peer]
    return f'<path d="M{x:.1f},{y} {path}" fill="{colour}" fill-opacity=".85"/>'


def label(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y + 4}" text-anchor="{anchor}">{escape(text)}</text>'


def chart(results: Results) -> str:
    rows = {}
    for case, result in results.items():
        ours = next(iter(result.values()))
        rounds = {peer: ratios(result[peer], ours, "gradient") for peer in MARKS if peer in result}
        rows[case] = {peer: statistics.median(each) for peer, each in rounds.items() if each}
    powers = [math.log10(ratio) for row in rows.values() for ratio in row.values()]
    low, high = math.floor(min([0, *powers])), math.ceil(max([1, *powers]))
    bottom = TOP + ROW * len(rows)

    def place(ratio: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * (math.log10(ratio) - low) / (high - low)

    parts = [label(LEFT, 16, "How many times faster pmjit computes one gradient than")]
    for index, (peer, (name, _, _)) in enumerate(MARKS.items()):
        parts += [mark(peer, LEFT + 6 + 100 * index, 38), label(LEFT + 18 + 100 * index, 38, name)]
    ticks = [step * 10.0**power for power in range(low, high) for step in (1, 3)] + [10.0**high]
    for tick in ticks:
        parts.append(f'<path d="M{place(tick):.1f},{TOP - 10} V{bottom}" stroke="#ddd"/>')
        parts.append(label(place(tick), bottom + 12, f"{tick:g}", "middle"))
    for index, case in enumerate(sorted(rows, key=lambda case: -rows[case].get("stan", 0))):
        y = TOP + ROW * index
        parts.append(label(LEFT - 10, y, case, "end"))
        parts += [mark(peer, place(ratio), y) for peer, ratio in rows[case].items()]
    size = f'width="{WIDTH}" height="{bottom + 28}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#222">'
    )
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
