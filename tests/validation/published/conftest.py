"""Small made-up files in the formats of the originals, a catalog of them, and a server for them on loopback."""

import gzip
import hashlib
import io
import struct
import tarfile
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import tomlkit

from rahmentafel.validation.published import catalog, fetching

SHIPPED = catalog.CATALOG


def write_matlab(path, matrices):
    """MATLAB 7.3 is HDF5 behind a header of 512 bytes, with each matrix transposed."""
    import h5py

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, rows in matrices.items():
            matrix = file.create_dataset(f"H2O/{name}/data", data=np.array(rows, dtype=float).T)
            matrix.attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_rdata(path, rows):
    """R's serialisation of a list that holds one data frame."""

    def integers(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(word):
        return integers(0x40009, len(word)) + word.encode()

    def texts(*words):
        return integers(16, len(words)) + b"".join(map(text, words))

    def pairs(items):
        return b"".join(integers(0x402, 1) + text(name) + value for name, value in items.items()) + integers(254)

    columns = [integers(14, len(rows)) + struct.pack(f">{len(rows)}d", *column) for column in zip(*rows, strict=True)]
    row_names = integers(13, len(rows), *range(1, len(rows) + 1))
    attributes = pairs({"names": texts("T", "p", "Z"), "row.names": row_names, "class": texts("data.frame")})
    frame = integers(0x313, len(columns)) + b"".join(columns) + attributes
    listed = integers(0x213, 1) + frame + pairs({"names": texts("CompressilbilityFactor.dt")})
    path.write_bytes(gzip.compress(b"RDX2\nX\n" + integers(2, 0x30400, 0x20300) + pairs({"gradDescentRData": listed})))


def write_pdf(path, pages):
    """Three pages of prose, and then these, each a list of lines."""
    from pypdf import PdfWriter
    from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

    def dictionary(**items):
        named = {name: NameObject(f"/{item}") if isinstance(item, str) else item for name, item in items.items()}
        return DictionaryObject({NameObject(f"/{name}"): item for name, item in named.items()})

    writer = PdfWriter()
    for lines in [["1 2 3 4 5"]] * 3 + pages:
        page = writer.add_blank_page(600, 800)
        font = dictionary(Type="Font", Subtype="Type1", BaseFont="Courier")
        page[NameObject("/Resources")] = dictionary(Font=dictionary(F=font))
        stream = DecodedStreamObject()
        shown = (f"BT /F 10 Tf 50 {750 - 20 * number} Td ({line}) Tj ET" for number, line in enumerate(lines))
        stream.set_data("\n".join(shown).encode())
        page.replace_contents(stream)
    writer.write(path)


def article(doi, densities):
    def constraint(kind, label, value):
        return (
            f"<Constraint><ConstraintID><ConstraintType><{kind}>{label}</{kind}></ConstraintType></ConstraintID>"
            f"<nConstraintValue>{value}</nConstraintValue></Constraint>"
        )

    body = ""
    for index, (compound, density) in enumerate(densities.items(), 1):
        number = f"<nCompIndex>{index}</nCompIndex>"
        body += (
            f"<Compound>{number}<sCommonName>{compound}</sCommonName></Compound><PureOrMixtureData>"
            f"<Component>{number}</Component><Property><nPropNumber>1</nPropNumber>"
            "<Group><ePropName>Mass density, kg/m3</ePropName></Group></Property>"
            f"{constraint('eTemperature', 'Temperature, K', 298)}{constraint('ePressure', 'Pressure, kPa', 100)}"
            f"<NumValues><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{density}</nPropValue>"
            "</PropertyValue></NumValues></PureOrMixtureData>"
        )
    citation = f"<sAuthor>Roe, J.</sAuthor><sTitle>On {doi}</sTitle><yrPubYr>2001</yrPubYr><sDOI>{doi}</sDOI>"
    return f"<DataReport><Citation>{citation}</Citation>{body}</DataReport>"


def write_archive(path, members):
    with tarfile.open(path, "w:gz") as tar:
        for name, text in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(text)
            tar.addfile(info, io.BytesIO(text.encode()))


def as_the_r_package_has_it(celsius, bar, grams_per_cm3):
    kelvin, atmospheres = celsius + 273.1, bar * 0.987
    return kelvin, atmospheres, 44 * atmospheres / (0.082 * kelvin * 1000 * grams_per_cm3)


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    matrices = {
        "rho": [[1, 300, 997.0, 0.03, 1], [2, 300, 997.4, 0.03, 1], [0.1, 300, 996.5, 0.001, 5]],
        "SS": [[10, 300, 1518, 200, 1517, 7], [2000, 700, 3200, 200, 3201, 8]],
        "Cp": [[20, 300, 4130, np.nan, 5], [0.1, 280, 4200, 13, 2]],
    }
    write_matlab(folder / "WaterEOS.mat", matrices)
    states = [(100, 25, 0.0377)] * 180 + [(200, 50, 585)]
    write_rdata(folder / "gradDescentRData.RData", [as_the_r_package_has_it(*state) for state in states])
    headings = [[0, 25, 50, 75, 100, 150, 200], [250, 300, 350, 375, 400, 425, 500], [475, 500]]
    grids = [
        ["Appendix A", "  ".join(map(str, heading)), "0.5" + "  20.10" * len(heading), "  0.4" * len(heading)]
        for heading in headings
    ]
    write_pdf(folder / "visc.pdf", grids)
    tensions = [["Table 1", "20  72.7  0.3  72.8  0.1"], ["- 5 -", "300  14.3  0.2  14.2  -0.1"]]
    write_pdf(folder / "Surf-H2O-2014.pdf", tensions)
    members = {
        "10.1/both.json": "{}",
        "10.1/both.xml": article("10.1/both", {"water": 997.0, "carbon dioxide": 1.78}),
        "10.2/both.xml": article("10.2/both", {"water": 997.1}),
        "10.1/other.xml": article("10.1/other", {"ethanol": 785}),
        "10.1/broken.xml": "<DataReport>",
    }
    write_archive(folder / "ThermoML.v2020-09-30.tgz", members)
    return folder


class Handler(BaseHTTPRequestHandler):
    """Sends a file of the server's folder, unless a fault is planned for it."""

    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.requests.append(name)
        planned = self.server.faults.get(name)
        fault = planned.pop(0) if planned else None
        if fault == "missing":
            return self.send_error(404)
        content = (self.server.folder / name).read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({None: content, "changed": content[::-1], "cut": content[:50], "stalled": content[:50]}[fault])
        if fault == "stalled":
            self.rfile.read(1)  # until the client gives up

    def log_message(self, *_):
        pass


@pytest.fixture
def server(originals, tmp_path, monkeypatch):
    """Serves the made-up files. The default catalog is ours with their hashes, and with addresses on loopback."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.folder, server.faults, server.requests = originals, {}, []
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    document = tomllib.loads(SHIPPED.read_text(encoding="utf-8"))
    for source in document["source"]:
        content = (originals / source["file"]).read_bytes()
        source["url"] = f"http://127.0.0.1:{server.server_port}/{source['file']}"
        source |= {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest(), "values": 0}
    (tmp_path / "catalog.toml").write_text(tomlkit.dumps(document), encoding="utf-8")
    monkeypatch.setattr(catalog, "CATALOG", tmp_path / "catalog.toml")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fetching, "RETRIES", 0)
    monkeypatch.setenv("RAHMENTAFEL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("RAHMENTAFEL_OFFLINE", raising=False)
    yield server
    server.shutdown()
    server.server_close()
