"""A bar chart of our speed on each question, as a multiple of the faster peer's."""

from html import escape

LABELS = {
    1: "sum by 100 strings", 2: "sum by 2 strings", 3: "sum, mean by 100,000 strings", 4: "means by 100 integers",
    5: "sums by 100,000 integers", 6: "median, deviation", 7: "range by 100,000 strings", 8: "top two",
    9: "correlation", 10: "sum, count by all six",
}  # fmt: skip
COLOURS = ["#3673b5", "#e0a040"]
LEFT, TOP, WIDTH, BAR = 230, 56, 460, 12


def svg(speeds: dict[str, dict[int, float]]) -> str:
    questions = list(next(iter(speeds.values())))
    unit = WIDTH / max(1, *(speed for side in speeds.values() for speed in side.values()))
    row = BAR * len(speeds) + 8
    bottom = TOP + row * len(questions)
    parts = ['<rect width="100%" height="100%" fill="white"/>', '<text x="12" y="20" font-weight="bold">Speed as a multiple of the faster of Polars and DuckDB</text>']
    for place, question in enumerate(questions):
        parts.append(f'<text x="12" y="{TOP + row * place + row / 2}">{question}. {LABELS[question]}</text>')
    for index, (side, by_question) in enumerate(speeds.items()):
        fill, x = f'fill="{COLOURS[index]}"', LEFT + 170 * index
        parts.append(f'<rect x="{x}" y="31" width="10" height="10" {fill}/><text x="{x + 15}" y="40">rows with {escape(side)}</text>')
        for place, speed in enumerate(by_question.values()):
            y = TOP + row * place + BAR * index
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{speed * unit:.1f}" height="{BAR - 1}" {fill}/>')
            parts.append(f'<text x="{LEFT + max(speed, 1) * unit + 4:.1f}" y="{y + BAR - 2}" font-size="10">{speed:.2f}</text>')
    parts.append(f'<path d="M{LEFT + unit:.1f} {TOP - 4}V{bottom}" stroke="black" stroke-dasharray="3"/>')
    parts.append(f'<text x="{LEFT + unit:.1f}" y="{bottom + 14}" text-anchor="middle">level</text>')
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 50}" height="{bottom + 24}" font-family="sans-serif" font-size="12">'
    return "\n".join([head, *parts, "</svg>\n"])
