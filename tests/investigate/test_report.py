import hashlib

import pytest

from shillscope.investigate.report import figures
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
        for finding in demo.findings():
            assert page.locator(f"#{finding['id']} .reason").text_content() == finding["summary"]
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


def test_pseudonyms_round_follower_counts():
    rounded = Pseudonyms().figure("followers", "Shows 6,138 followers, not 77 (90% have 28 to 212).")
    assert rounded == "Shows 6,100 followers, not 77 (90% have 28 to 210)."


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["scatter", "matrix", "timeline", "bars"])
@pytest.mark.parametrize("values", [[], [0]])
def test_a_plot_with_one_point_or_none_is_drawn(kind, values):
    plot = dict.fromkeys(("title", "caption", "x_label", "y_label"), "words") | {
        "series": [{"label": "some", "x": values, "y": values, "style": "flagged"}],
        **{"kind": kind, "categories": ["one"], "x_cutoff": None, "y_cutoff": None},
        **dict.fromkeys(("log_x", "log_y", "diagonal"), True),
    }
    assert figures.draw(plot)["png"].startswith("iVBOR")
