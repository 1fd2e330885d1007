"""Names that mean something to a browser, a spreadsheet, a terminal or one of the file formats."""

import json

AWKWARD_NAMES = [
    "</script><script>window.broken=1</script>", "<img src=x onerror=alert(1)>", "a&amp;b ]]>",
    "=cmd|'/C calc'!A0", "-1+1", "\"; x -- y [label=\"", "ends in \\", "\\N {0} %s", "no", "007",
    "東京 שלום", "a,b;c",
]


def ring_of(names, file):
    """Writes a ring with a chord, and with capacities, as YAML."""
    ends = [*zip(names, names[1:] + names[:1]), (names[0], names[len(names) // 2])]
    links = [{"from": a, "to": b, "capacity": 10} for a, b in ends]
    file.write_text("links: " + json.dumps(links, ensure_ascii=False))
    return file
