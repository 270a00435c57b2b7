"""The schemas of the OpenAPI document. It refers to nothing outside itself, so it works offline."""

from collections.abc import Collection
from typing import Any, get_args

from geoproj.operations.operation import Input, Operation, Output
from geoproj.operations.parameters import DATA_KINDS, LIST_KINDS
from geoproj.service import media
from geoproj.service.descriptions import form_inputs, input_schema
from geoproj.service.orders import CALLBACKS, offered
from geoproj.service.store import Status

Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
_INTEGER: Schema = {"type": "integer"}
_TIME: Schema = {"type": "string", "format": "date-time"}


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def words(choices: Collection[str]) -> Schema:
    return {"type": "string", "enum": list(choices)}


def array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _object(required: Schema, optional: Schema | None = None, *, closed: bool = False) -> Schema:
    schema = {"type": "object", "properties": required | (optional or {})}
    return (
        schema
        | ({"required": list(required)} if required else {})
        | ({"additionalProperties": False} if closed else {})
    )


def _listing(name: str, item: Schema) -> Schema:
    return _object({name: array(item), "links": array(reference("link"))})


_LINKS = {"links": array(reference("link"))}
_SUMMARY = {"id": TEXT, "version": TEXT, "title": TEXT, "description": TEXT, **_LINKS}
SCHEMAS: dict[str, Schema] = {
    "link": _object({"href": TEXT}, {"rel": TEXT, "type": TEXT, "title": TEXT}),
    "problem": _object({"type": TEXT, "title": TEXT, "status": _INTEGER, "detail": TEXT}),
    "landingPage": _object({"title": TEXT, "description": TEXT, **_LINKS}),
    "conformance": _object({"conformsTo": array(TEXT)}),
    "processList": _listing("processes", _object(_SUMMARY)),
    "process": _object(
        _SUMMARY | {key: {"type": "object"} for key in ("inputs", "outputs", "example")}
    ),
    "datasets": _listing("datasets", _object({"name": TEXT, "description": TEXT, "href": TEXT})),
    "statusInfo": _object(
        {
            "type": words(["process"]),
            "processID": TEXT,
            "jobID": TEXT,
            "status": words(get_args(Status)),
            "message": TEXT,
            "progress": _INTEGER | {"minimum": 0, "maximum": 100},
            "created": _TIME,
            "updated": _TIME,
            "notes": array(TEXT),
            "warnings": array(TEXT),
            **_LINKS,
        },
        {"started": _TIME, "finished": _TIME, "cause": TEXT},
    ),
    "jobList": _listing("jobs", reference("statusInfo")),
    "results": {
        "type": "object",
        "additionalProperties": {
            "oneOf": [
                reference("link"),
                _object({"value": {}, "mediaType": TEXT}, {"encoding": TEXT}),
            ]
        },
    },
    "collection": _object({"id": TEXT, "title": TEXT, **_LINKS}, {"extent": {"type": "object"}}),
    "collections": _listing("collections", reference("collection")),
    "feature": _object(
        {
            "type": words(["Feature"]),
            "id": _INTEGER,
            "geometry": {"type": "object", "nullable": True},
            "properties": {"type": "object"},
        }
    ),
    "features": _listing("features", reference("feature")),
}


def execute_schema(operation: Operation, datasets: Collection[str]) -> Schema:
    inputs = {spec.name: _input(spec, datasets) for spec in form_inputs(operation)}
    required = {spec.name: inputs.pop(spec.name) for spec in operation.inputs if spec.required}
    return _object(
        {"inputs": _object(required, inputs, closed=True)},
        {
            "outputs": _object(
                {}, {out.name: _output(out) for out in operation.outputs}, closed=True
            ),
            "response": words(["raw", "document"]) | {"default": "raw"},
            "subscriber": _object({}, dict.fromkeys(CALLBACKS.values(), TEXT), closed=True),
        },
    )


def _input(spec: Input, datasets: Collection[str]) -> Schema:
    bare = input_schema(spec, datasets)
    if spec.kind not in DATA_KINDS:
        return {
            "anyOf": [bare, _object({"value": bare}), *[array(bare)] * (spec.kind in LIST_KINDS)]
        }
    form = {"mediaType": words(media.ACCEPTED[spec.kind]), "encoding": words(["base64"])}
    geojson = _object({"type": words(["FeatureCollection"]), "features": array({"type": "object"})})
    one = {"anyOf": [bare["anyOf"][-1], _object({"value": {}}, form), reference("link"), geojson]}
    return {"anyOf": [one, array(one)]} if spec.many else one


def _output(output: Output) -> Schema:
    form = _object({}, {"mediaType": words(offered(output))})
    return _object({}, {"format": form, "transmissionMode": words(["value", "reference"])})
