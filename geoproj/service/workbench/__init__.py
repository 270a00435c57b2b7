"""The workbench: the app in the browser, and the few routes that it needs beside the OGC API.

The page starts, follows and downloads jobs through the OGC API. These routes only read a finished
result, and run one scenario on it at a time.
"""

from flask import Flask

from geoproj.service.jobs import Jobs
from geoproj.service.workbench import page, routes
from geoproj.service.workbench.shelf import Shelf

# The blueprint of the page and its files. They hold no data, and must load before a token is typed.
OPEN_BLUEPRINT = page.routes.name


def register(app: Flask, jobs: Jobs) -> None:
    app.extensions[routes.SHELF] = Shelf(jobs)
    app.register_blueprint(page.routes, url_prefix="/workbench")
    app.register_blueprint(routes.routes, url_prefix="/workbench")
