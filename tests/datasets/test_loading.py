import functools
import hashlib
import http.server
import io
import tarfile
import threading

import pandas as pd
import pytest
import rdata

from pyplm import PlmError, data
from pyplm.datasets import loading

TOY = pd.DataFrame(
    {
        "id": [1.0, 2.0],
        "x": [0.5, None],
        "kind": pd.Categorical(["b", "a"], pd.Index(["b", "a"], object)),
    }
)


@pytest.fixture
def rda(tmp_path):
    rdata.write_rda(tmp_path / "Toy.rda", {"Toy": TOY.set_axis(TOY.columns.astype(object), axis=1)})
    return (tmp_path / "Toy.rda").read_bytes()


@pytest.fixture
def mirror(tmp_path, monkeypatch, rda):
    """A CRAN on loopback. Yields a function that publishes a file, and the requests so far."""
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *args):
            requests.append(self.path)

        def log_error(self, *args):
            pass

    def publish(folder, content):
        (tmp_path / folder).mkdir(parents=True)
        with tarfile.open(tmp_path / folder / "toys_1.0.tar.gz", "w:gz") as archive:
            member = tarfile.TarInfo("toys/data/Toy.rda")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))

    release = {"toys": {"version": "1.0", "sha256": {"Toy": hashlib.sha256(rda).hexdigest()}}}
    monkeypatch.setattr(loading, "catalog", lambda name: release if name == "cran" else {})
    with http.server.HTTPServer(
        ("127.0.0.1", 0), functools.partial(Handler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PYPLM_CRAN", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PYPLM_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield publish, requests
        server.shutdown()


def test_every_shipped_set_loads_with_its_levels():
    catalog = loading.catalog("shipped/catalog")
    assert len(catalog) == 15
    for key, levels in catalog.items():
        package, name = key.split("/")
        factors = data(name, package).select_dtypes("category")
        assert {column: list(values.cat.categories) for column, values in factors.items()} == levels
    assert list(data("Males")["ethn"].cat.categories) == ["other", "black", "hisp"]


@pytest.mark.parametrize("folder", ["src/contrib", "src/contrib/Archive/toys"])
def test_a_package_is_downloaded_once(mirror, rda, folder, tmp_path):
    publish, requests = mirror
    publish(folder, rda)
    frame = data("Toy", "toys")
    assert frame["id"].tolist() == [1, 2]
    assert list(frame["kind"].cat.categories) == ["b", "a"]
    count = len(requests)
    pd.testing.assert_frame_equal(data("Toy", "toys"), frame)
    assert len(requests) == count
    assert [path.name for path in (tmp_path / "cache/v1/toys").iterdir()] == ["Toy.rda"]


def test_a_damaged_cache_is_fetched_again(mirror, rda, tmp_path):
    mirror[0]("src/contrib", rda)
    data("Toy", "toys")
    (tmp_path / "cache/v1/toys/Toy.rda").write_bytes(rda[:20])
    assert len(data("Toy", "toys")) == 2


def test_a_download_with_another_hash_is_refused(mirror, rda):
    mirror[0]("src/contrib", rda + b"\0")
    with pytest.raises(PlmError, match="expected hash"):
        data("Toy", "toys")


def test_a_failed_download_says_how_to_supply_the_file(mirror):
    with pytest.raises(PlmError, match="toys/Toy.rda in a folder that PYPLM_DATA names"):
        data("Toy", "toys")


@pytest.mark.parametrize(
    ("variable", "place"), [("PYPLM_DATA", "toys"), ("R_LIBS_USER", "toys/data")]
)
def test_local_files_come_before_any_download(mirror, rda, tmp_path, monkeypatch, variable, place):
    (tmp_path / "mine" / place).mkdir(parents=True)
    (tmp_path / "mine" / place / "Toy.rda").write_bytes(rda)
    monkeypatch.setenv(variable, str(tmp_path / "mine"))
    assert len(data("Toy", "toys")) == 2
    assert mirror[1] == []


@pytest.mark.parametrize(
    ("name", "advice"),
    [("grunfeld", "Did you mean 'Grunfeld'"), ("TobinQ", 'package="pder"'), ("../x", "names")],
)
def test_a_wrong_name_gets_advice(name, advice):
    with pytest.raises(PlmError, match=advice):
        data(name)
