"""The server's own addresses."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from geoproj.service import media

RELATIONS = "http://www.opengis.net/def/rel/ogc/1.0/"
_DATASET = re.compile(r"/datasets/([^/?#]+)")
_RESULT = re.compile(r"/jobs/([^/?#-]+)(?:-(\w+))?/results(?:/([^/?#]+))?/?(?:\?f=json)?$")


def link(rel: str, href: str, media_type: str = media.JSON, title: str = "") -> dict[str, str]:
    return {"rel": rel, "href": href, "type": media_type} | ({"title": title} if title else {})


@dataclass(frozen=True)
class Links:
    """Builds addresses. ``stock`` pygeoapi has no route to one output, so gets ``JOB-OUTPUT``."""

    base: str
    stock: bool = False

    def job(self, job_id: str) -> str:
        return f"{self.base}/jobs/{job_id}"

    def output(self, job_id: str, name: str) -> str:
        return self.job(job_id) + (f"-{name}/results" if self.stock else f"/results/{name}")

    def collection(self, job_id: str, layer: str) -> str:
        return f"{self.base}/collections/{job_id}-{layer}"

    def dataset_at(self, href: str) -> str | None:
        found = _DATASET.fullmatch(href.removeprefix(self.base))
        return unquote(found[1]) if found else None

    def result_at(self, href: str) -> tuple[str, str | None] | None:
        """The job id and output name (if any) in a result's address on any host; else None."""
        found = _RESULT.search(href[-200:])
        return (found[1], found[2] or found[3]) if found else None
