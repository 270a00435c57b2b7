"""The report: one HTML file that holds its own script, style and data.

Data travels as gzipped JSON in base64, so no user's text is ever parsed as HTML, and the script
sets only text nodes. The page's policy forbids any other script, and any request.
"""

import base64
import gzip
import hashlib
import json
from importlib.resources import files
from pathlib import Path

import jinja2

from geoproj.i18n.messages import worded
from geoproj.render import web
from geoproj.render.report.contents import Report
from geoproj.render.report.packing import packed
from geoproj.render.report.words import WORDS

_SCRIPTS = (
    *("data.js", "address.js", "tables.js", "figures.js", "panel.js", "map_pane.js", "list.js"),
    *("xlsx.js", "download.js", "page.js"),
)


def write_report(report: Report, path: Path) -> None:
    folder, language = files(__package__), report.caption.language
    own = "\n".join(folder.joinpath(name).read_text("utf-8") for name in _SCRIPTS)
    script = f"{web.as_one_script()}{{\n{own}}}\n"  # in a block, so that no names clash
    styles = (web.FOLDER / web.STYLE, folder / "page.css")
    words = {key: worded(text, language) for key, text in (web.WORDS | WORDS).items()}
    data = json.dumps(packed(report) | {"words": words}, separators=(",", ":"), allow_nan=False)
    page = jinja2.Template(folder.joinpath("page.html").read_text("utf-8"), autoescape=True).render(
        report=report,
        words=words,
        title=report.title or words["title"].format(report.years[0], report.years[-1]),
        style="".join(style.read_text("utf-8") for style in styles),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=base64.b64encode(gzip.compress(data.encode(), 6, mtime=0)).decode(),
    )
    path.write_bytes(page.encode())
