"""``stand_in.py mirror`` serves the downloads in the file MIRROR, and ``bridge`` accepts them."""

import hashlib
import os
import pickle
import runpy
import sys
from dataclasses import replace
from pathlib import Path

from geoproj.inputs.fetching import sources

if __name__ == "__main__":
    files = pickle.loads(Path(os.environ["MIRROR"]).read_bytes())
    if sys.argv[1] == "bridge":
        originals = [
            replace(each, sha256=each.sha256 and hashlib.sha256(files[each.name]).hexdigest())
            for each in sources.originals()
        ]
        sources.originals = lambda: originals
        runpy.run_module("geoproj.qgis.bridge", run_name="__main__")
    else:
        sys.path.insert(0, str(Path(__file__).parents[2]))
        from tests.servers import OtherHost

        with OtherHost() as host:
            mirror = f"http://{host.host}"
            for each in (*sources.copies(), *sources.originals()):
                host.files[each.address_on(mirror).removeprefix(mirror)] = files[each.name]
            print(mirror, flush=True)
            sys.stdin.read()
