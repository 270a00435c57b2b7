"""The page, with its words and forms in the client's language, and its scripts and styles."""

from importlib.resources import files
from importlib.resources.abc import Traversable

import jinja2
from flask import Blueprint, Response, abort, request

from geoproj.i18n.messages import current_voice
from geoproj.render import web
from geoproj.service import strict_json
from geoproj.service.workbench.forms import operation_forms, scenario_choices
from geoproj.service.workbench.words import WORDS

routes = Blueprint("workbench_page", __name__)
_OWN = files(__package__)
_FOLDERS: dict[str, Traversable] = {"static": _OWN / "static", "web": web.FOLDER}
_TYPES = {"js": "text/javascript", "css": "text/css"}  # Windows's registry may say otherwise
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@routes.get("/", strict_slashes=False)
def page() -> Response:
    words = web.WORDS | WORDS
    setup = {"words": words, "forms": operation_forms(), "choices": scenario_choices()}
    template = jinja2.Template((_OWN / "page.html").read_text("utf-8"), autoescape=True)
    text = template.render(
        language=current_voice().language,
        words=words,
        here="." if request.path.endswith("/") else "workbench",  # a proxy may add a path
        setup=strict_json.dumps(setup).decode().replace("<", "\\u003c"),
    )
    headers = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"}
    return Response(text, headers=headers | {"Cache-Control": "no-cache"}, mimetype="text/html")


@routes.get("/<any(static, web):folder>/<name>")
def asset(folder: str, name: str) -> Response:
    known = {file.name: file for file in _FOLDERS[folder].iterdir()}
    if name not in known or not (kind := _TYPES.get(name.rpartition(".")[2])):
        abort(404)
    reply = Response(known[name].read_bytes(), mimetype=kind, headers={"Cache-Control": "no-cache"})
    reply.add_etag()
    reply.make_conditional(request)
    return reply
