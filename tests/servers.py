"""Real servers on loopback, for tests and benchmarks: geoproj's, and one for another host."""

import contextlib
import http.server
import json
import os
import queue
import re
import sys
import threading
import time

import psutil
import requests

ASYNC = {"Prefer": "respond-async"}
DEMO = {"population": "demo_population", "boundaries": "demo_boundaries"}
CSV, GEOJSON, GEOPACKAGE = "text/csv", "application/geo+json", "application/geopackage+sqlite3"


def eventually(condition, seconds=60):
    """The condition's first true value. The time is a guard against hanging, not a measure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def as_type(media_type, **more):
    return {"result": {"format": {"mediaType": media_type}, **more}}


class Server:
    """``geoproj serve`` in ``folder``, with ``settings`` for its manager."""

    def __init__(self, folder, *options, environment=(), **settings):
        self.folder, self.log, self.headers = folder, folder / "log", {}
        self.environment = os.environ | dict(environment)
        self.command = [sys.executable, "-m", "geoproj", "serve", "--port", "0", *options]
        if settings:
            (folder / "own.yml").write_text(json.dumps({"server": {"manager": settings}}))
            self.command += ["--config", "own.yml"]

    def start(self):
        with self.log.open("w") as log:
            self.process = psutil.Popen(
                self.command, cwd=self.folder, env=self.environment, stderr=log, stdout=log
            )

        def address():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"Serving (?:on )?(http://127\.0\.0\.1:\d+)\s", self.log.read_text())

        self.url = eventually(address)[1]
        return self

    __enter__ = start

    def start_again(self):
        """On the same port, where an open page still looks for it."""
        self.command[self.command.index("--port") + 1] = self.url.rpartition(":")[2]
        return self.start()

    def __exit__(self, *error):
        with contextlib.suppress(psutil.NoSuchProcess):
            self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.kill()

    def kill(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()

    def request(self, method, path, headers=(), **options):
        url = path if path.startswith("http") else self.url + path
        assert url.startswith(("http://127.0.0.1:", "http://localhost:"))
        headers = self.headers | dict(headers)
        return requests.request(method, url, headers=headers, timeout=120, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def execute(self, process, inputs, headers=(), **members):
        body = {"inputs": inputs, **members}
        return self.request("POST", f"/processes/{process}/execution", headers, json=body)

    def submit(self, process, inputs, **members):
        reply = self.execute(process, inputs, ASYNC, **members)
        assert reply.status_code == 201, reply.text
        return reply.json()["jobID"]

    def reaches(self, job, *statuses):
        """The job's status document, once it has one of ``statuses``."""

        def status():
            info = self.get(f"/jobs/{job}?f=json").json()
            assert info["status"] in (*statuses, "accepted", "running"), info
            return info if info["status"] in statuses else None

        return eventually(status)

    def run(self, process, inputs, **members):
        job = self.submit(process, inputs, **members)
        self.reaches(job, "successful")
        return job


class Workbench(Server):
    """``geoproj workbench`` in ``folder``. It can fetch only from a ``mirror`` of the test's."""

    def __init__(self, folder, *options, mirror="none://"):
        own = {"GEOPROJ_MIRROR": mirror, "GEOPROJ_CACHE": str(folder / "cache")}
        super().__init__(folder, *options, "--store", "home", "--no-browser", environment=own)
        self.command[self.command.index("serve")] = "workbench"


class OtherHost(http.server.ThreadingHTTPServer):
    """Serves ``files``: bytes, a redirect (text), or an event to await and then bytes."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.files, self.asked, self.posts = {}, [], queue.Queue()
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def offer(self, content):
        self.files[path := f"/{len(self.files)}"] = content
        return {"href": f"http://{self.host}{path}"}

    def hold(self, content):
        """A link that keeps a job running, and the event that lets it go on."""
        return self.offer((gate := threading.Event(), content)), gate

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        if isinstance(content, tuple):
            self.answer(200, {"Content-Length": len(content[1])})
            for place in range(len(content[1])):  # slowly, but never silent for long
                content[0].wait(1)
                with contextlib.suppress(OSError):
                    self.wfile.write(content[1][place : place + 1])
        elif isinstance(content, str):
            self.answer(302, {"Location": content})
        else:
            self.answer(404 if content is None else 200, {})
            with contextlib.suppress(OSError):
                self.wfile.write(content or b"")

    def do_POST(self):
        self.server.asked.append(self.path)
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.posts.put((self.path, body))
        target = self.server.files.get(self.path)
        self.answer(*((307, {"Location": target}) if target else (204, {})))

    def answer(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *arguments):
        pass
