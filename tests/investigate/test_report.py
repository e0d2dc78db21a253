import base64
import hashlib
import io
import re

import numpy as np
import pytest
from PIL import Image

from shillscope.investigate.report import figures, finding
from shillscope.investigate.report.names import Pseudonyms
from tests.servers import cli

PAPERS_PLOTS = (
    "Spectral subspace of followers",
    "Adjacency block",
    "Displayed against estimated followers",
    "Links between normal and aberrant accounts",
    "Motif profiles",
    "Campaign timeline",
)
CLIPPED_LABELS = """[...document.querySelectorAll("svg text")].filter(label => {
    const box = label.getBBox();
    return box.x < 0 || box.x + box.width > label.ownerSVGElement.viewBox.baseVal.width;
}).map(label => label.textContent)"""


@pytest.fixture(scope="module")
def report(demo, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    done = cli(demo, "report", path)
    assert done.returncode == 0 and "Warning" not in done.stderr
    return path


def test_it_has_the_papers_plots_the_settings_and_the_checksums(demo, report):
    page = report.read_text()
    assert all(f'<img alt="{title}"' in page for title in PAPERS_PLOTS)
    assert "neighbours=50" in page
    assert hashlib.sha256((demo.home / "demo" / "follows.csv").read_bytes()).hexdigest() in page


def test_it_sorts_searches_and_prints_without_a_network(demo, planted, report, chromium):
    with chromium(report.as_uri()) as page:
        page.on("console", lambda message: page.problems.append(message.text))
        page.goto(report.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        for found in demo.findings():
            assert page.locator(f"#{found['id']} .reason").text_content() == found["summary"]
        assert page.locator("svg text").count() > 0 and page.evaluate(CLIPPED_LABELS) == []
        assert page.locator(f"#{demo.findings('lockstep')[0]['id']} circle.flagged").count() == 60

        page.click("#suspect-table th:has-text('Risk')")
        risks = [float(text) for text in page.locator("#suspect-table td.n").all_text_contents()]
        assert risks == sorted(risks) and len(risks) == len(demo.suspects()) and risks[0] < risks[-1]
        page.fill("[data-table=suspect-table]", "RING follower")
        shown = page.locator("#suspect-table tbody tr:visible td:first-child").all_text_contents()
        assert set(shown) == planted["LockstepFollower"]

        assert page.locator("details:not([open])").count() > 0
        assert page.pdf().startswith(b"%PDF") and page.locator("details:not([open])").count() == 0
        assert (page.problems, page.outside) == ([], [])


def plots(demo, detector):
    keys = [f"plots:{found['id']}" for found in demo.findings(detector)] + [f"detector:{detector}"]
    return [plot for key in keys for plot in finding.plots(demo._store.database(), key)]


def test_a_chosen_finding_comes_first_on_paper_and_its_ids_last(demo, chromium, tmp_path):
    (crew,) = (found["id"] for found in demo.findings("coordination") if found["accounts"] == 80)
    demo.report(path := tmp_path / "r.html", findings=[crew])
    with chromium(path.as_uri()) as page:
        page.goto(path.as_uri())
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 720, "height": 1040})  # A4 within its margins
        assert page.locator(".reason").bounding_box()["y"] < 400
        sections = page.evaluate("[...document.querySelectorAll('section')].map(section => section.id)")
        assert sections == ["summary", "findings", "method", "members"]
        assert page.locator("#members details[open] li").count() == 80
        assert page.locator("#members pre").count() == page.locator("pre").count() == 1
    assert set(re.findall(r"\b[a-z]+-[0-9a-f]{6}\b", path.read_text().split("<body>")[1])) == {crew}


@pytest.mark.parametrize("detector", ["coordination", "comments", "linking"])
def test_no_plot_is_clipped_at_its_edge(demo, detector):
    assert plots(demo, detector)
    for plot in plots(demo, detector):
        pixels = np.array(Image.open(io.BytesIO(base64.b64decode(finding.drawn(plot)))).convert("L"))
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) > 240, plot["title"]


def test_pseudonyms_take_the_times_and_the_exact_counts_out_of_plots(demo):
    lanes, timeline, estimates = (
        next(Pseudonyms().plot(name, plot) for plot in plots(demo, name) if plot["kind"] == kind)
        for name, kind in (("coordination", "lanes"), ("comments", "timeline"), ("followers", "scatter"))
    )
    assert lanes["categories"] == list("12345678")
    assert min(timeline["series"][0]["x"]) == 0 and timeline["kind"] == "elapsed"
    assert estimates["series"][1]["y"] == [6100]


def test_pseudonyms_round_follower_counts():
    assert Pseudonyms().figure("followers", "Shows 1,138,204, not 23,456.") == "Shows 1,000,000, not 20,000."
    rounded = Pseudonyms().figure("followers", "Shows 6,138 followers, not 77 (90% have 28 to 212).")
    assert rounded == "Shows 6,100 followers, not 77 (90% have 28 to 210)."


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["scatter", "matrix", "timeline", "elapsed", "bars"])
@pytest.mark.parametrize("values", [[], [0]])
def test_a_plot_with_one_point_or_none_is_drawn(kind, values):
    plot = dict.fromkeys(("title", "caption", "x_label", "y_label"), "words") | {
        "series": [{"label": "some", "x": values, "y": values, "style": "flagged"}],
        **{"kind": kind, "categories": ["one"], "x_cutoff": None, "y_cutoff": None},
        **dict.fromkeys(("log_x", "log_y", "diagonal"), True),
    }
    assert figures.draw(plot)["png"].startswith("iVBOR")
