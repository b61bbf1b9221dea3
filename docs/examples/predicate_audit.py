"""Draw docs/images/predicate_audit.png: the picture in the HTML report on a plain-float orientation test.

Usage: python docs/examples/predicate_audit.py [FILE]
"""

import base64
import re
import sys
import tempfile
from pathlib import Path

from robustconic import audit


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def main(path):
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "turn.html")
        audit.predicate("orientation", turn).to_html(page)
        (picture,) = re.findall(r'base64,([^"]+)', page.read_text(encoding="utf-8"))
    Path(path).write_bytes(base64.b64decode(picture))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "images" / "predicate_audit.png")
