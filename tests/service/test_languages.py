"""The API speaks the client's language, also of a job that another client began."""

import pytest

from tests.servers import DEMO

pytestmark = pytest.mark.slow

JAPANESE = {"Accept-Language": "fr, ja-JP;q=0.9, en;q=0.5"}


@pytest.mark.parametrize(
    ("query", "headers", "language"),
    [("", {}, "en"), ("", JAPANESE, "ja"), ("?lang=ja", {}, "ja"), ("?lang=en", JAPANESE, "en")],
)
def test_the_query_overrules_the_header(server, query, headers, language):
    body = {"inputs": DEMO | {"until": "soon"}}
    reply = server.request("POST", f"/processes/project/execution{query}", headers, json=body)
    assert (reply.status_code, reply.headers["Content-Language"]) == (400, language)
    detail = reply.json()["detail"]
    assert (detail.startswith("`until`"), detail.isascii()) == (True, language == "en")
    title = server.get(f"/processes/project{query}", headers=headers).json()["title"]
    assert title.isascii() == (language == "en")


def test_a_jobs_notes_and_failure_are_in_the_language_of_whoever_asks(server, projected):
    failed = server.submit("project", DEMO | {"base_year": 1990})
    server.reaches(failed, "failed")
    english, japanese = (
        [server.get(f"/jobs/{job}?lang={lang}").json() for job in (projected, failed)]
        for lang in ("en", "ja")
    )
    assert len(english[0]["notes"]) == len(japanese[0]["notes"]) > 0
    assert all(note.endswith("。") for note in [*japanese[0]["notes"], japanese[1]["message"]])
    assert english[1]["message"].isascii()
    assert english[1]["cause"] == japanese[1]["cause"]
    titled = server.get(f"/jobs/{failed}", headers=JAPANESE | {"Geoproj-Naming": "titles; project"})
    assert "「基準年」" in titled.json()["message"]


def test_a_jobs_warnings_are_listed_apart_and_among_its_notes(server, mistyped):
    census = mistyped["population"].to_csv(index=False)
    job = server.submit("project", {"population": census, "select": ["99202"]})
    server.reaches(job, "successful")
    status = server.get(f"/jobs/{job}?lang=ja").json()
    warning = status["warnings"][0]
    assert "99201" not in str(status["warnings"])
    assert ("99202" in warning, "入力漏れ" in warning, warning in status["notes"]) == (True,) * 3
