"""One site, served from a subfolder. It has published data, and a user's model and data whose names are markup."""

import functools
import http.server
import json
import os
import shutil
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
import tomlkit
from playwright.sync_api import sync_playwright

from rahmentafel import validation
from rahmentafel.cli import main
from rahmentafel.site import builder, libraries, parallel_pages

HOSTILE = '<img src=x onerror="window.hacked=1"></script>[a](b)'
BLANK = "blank.html"
SEARCHING = "searching"
MODEL = f"""
class Gas:
    id = {HOSTILE!r}
    def density(self, pressure, temperature):
        return pressure / (461.5 * temperature)
"""
FILES = {
    "lab.csv": "T [K],p [bar],rho [kg/m3],u(rho) [kg/m3]\n300,10,997.0,0.1\n600,10,3.69,0.01\n",
    "closed.csv": "T [K],p [bar],rho [kg/m3]\n"
    "280,10,1000.34131\n300,20,997.41313\n320,50,991.57131\n"
    "340,100,983.84131\n360,200,976.25131\n380,10,963.13131\n",
    "boiling.csv": "T [K],psat [Pa]\n300,3537.131\n320,10546.13\n340,27188.13\n360,62194.13\n380,128851.3\n",
    "open.csv": "T [K],p [bar],viscosity [uPa s]\n"
    "300,1,853.7\n320,10,576.9\n340,50,422.9\n360,10,326.1\n380,20,263.1\n",
}
"""Made-up measurements. The densities at 280 to 360 K are within 0.01 % of IAPWS-95, and the last is 1 % off."""
ENTRIES = {
    "lab": {"citation": HOSTILE},
    "closed": {"published_source": "closed", "published_group": f"Closed {HOSTILE}", "citation": HOSTILE},
    "boiling": {"published_source": "closed", "published_group": f"Closed {HOSTILE}"},
    "open": {"published_source": "open", "published_group": "Open data", "published_redistributable": True},
}


def make_collection(root):
    for name, text in FILES.items():
        (root / name).write_text(text)
    validation.import_collection([root / name for name in FILES], root / "collection", fluid="water")
    path = root / "collection" / "manifest.toml"
    manifest = tomlkit.parse(path.read_text("utf-8"))
    for entry in manifest["file"]:
        entry.update(ENTRIES[entry["dataset"]])
    path.write_text(tomlkit.dumps(manifest), "utf-8")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("host")
    (root / "model.py").write_text(MODEL)
    data = root / ("mine.csv" if os.name == "nt" else "<img src=x onerror=hacked=1>.csv")
    data.write_text(f"T_K;p_bar;rho_kg_m3;origin\n500;1;0.435;{HOSTILE}\n600;2;0.724;other\n")
    make_collection(root)
    options = ["--model", f"{root / 'model.py'}:Gas", "--fluid", "water"]
    options += ["--data", str(data), "--data", str(root / "collection")]
    one_library = SimpleNamespace(pages=functools.partial(libraries.pages, libraries=["pyxsteam"]))
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as exit:
        # To test all the installed libraries would take as long as the rest of the build.
        patch.setattr(parallel_pages, "_SHARES", (("Steam tables", "Articles"),))
        patch.setitem(builder._SECTIONS, "Libraries", one_library)
        main(["site", "--out", str(root / "sub" / "folder"), *options])
    assert exit.value.code == 0
    return root / "sub" / "folder"


@functools.cache
def emptied(index):
    return json.dumps(json.loads(index.read_bytes()) | {"docs": []}).encode()


class Handler(http.server.SimpleHTTPRequestHandler):
    """Every page builds its search from the index, which takes a second. Unless a test asks for it, it is empty."""

    def log_message(self, *_):
        pass

    def do_GET(self):
        if self.path.endswith(BLANK):
            self.send(b'<!doctype html><link rel="icon" href="data:,">')
        elif self.path.endswith("/search_index.json"):
            index = Path(self.translate_path(self.path))
            self.send(index.read_bytes() if SEARCHING in self.headers.get("Cookie", "") else emptied(index))
        else:
            super().do_GET()

    def send(self, content):
        self.send_response(200)
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(content)


@pytest.fixture(scope="session")
def address(site):
    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Handler, directory=site.parents[1])
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/sub/folder/"
        server.shutdown()


@pytest.fixture(scope="session")
def tab():
    """One tab for all tests, so that the scripts are compiled once. It can reach no host but ours."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[offline, "--no-proxy-server"]).new_page()


@pytest.fixture
def drawn():
    """Waits until a page has drawn its charts."""

    def wait(page):
        page.wait_for_function("!document.querySelector('.chart:not([data-drawn])')", timeout=120_000)
        return page

    return wait


@pytest.fixture
def visit(tab, address, drawn):
    """Opens a page once its charts are drawn. Any script error or outside request fails the test."""
    faults = []
    listeners = {
        "request": lambda request: (
            request.url.startswith((address, "blob:", "data:")) or faults.append(f"outside request: {request.url}")
        ),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(f"{tab.url}: {error}"),
    }

    def open_page(path, width=1300, scheme="light", search=False):
        tab.set_viewport_size({"width": width, "height": 900})
        tab.emulate_media(color_scheme=scheme)
        if search:
            tab.context.add_cookies([{"name": SEARCHING, "value": "yes", "url": address}])
        assert tab.goto(address + path).ok
        return drawn(tab)

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    tab.goto(address + BLANK)
    tab.evaluate("localStorage.clear()")  # it holds the colour scheme
    tab.context.clear_cookies()
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
