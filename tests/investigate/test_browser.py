from pathlib import Path

from shillscope.browser import queries, style
from tests.servers import cli


def test_without_a_display_it_prints_the_address_and_how_to_sign_in(demo):
    status = demo.status()
    done = cli(demo, "browse", "--no-open", env={"DISPLAY": "", "WAYLAND_DISPLAY": "", "BROWSER": ""})
    assert done.stdout.startswith(status["browser_url"]) and status["password_file"] in done.stderr
    assert Path(status["password_file"]).read_text() not in done.stdout + done.stderr


def test_browser_shows_a_ring_in_colour_and_asks_no_other_host(demo, planted, chromium):
    visit, status = demo.browse(demo.findings("lockstep")[0]["id"]), demo.status()
    own = status["browser_url"].removesuffix("browser/"), status["bolt_uri"].replace("bolt:", "http:") + "/"
    with chromium(*own) as page:
        page.goto(visit["url"])
        page.fill("[data-testid=password]", Path(visit["password_file"]).read_text())
        page.click("[data-testid=connect]")
        guide = page.locator("pre.runnable")
        guide.first.wait_for()
        assert guide.all_text_contents() == [query.text for query in queries.library().values()]

        page.click("[data-testid=editor-Run]")
        page.wait_for_selector("g.node")
        for label in ("LockstepFollower", "LockstepTarget"):
            colour = style.rules()[f"node.{label}"]["color"]
            drawn = page.locator(f"g.node:has(circle[fill='{colour}'])").all_text_contents()
            assert {caption.strip() for caption in drawn} == planted[label]

        guide.filter(has_text="Displayed against estimated").click()
        page.click("[data-testid=editor-Run]")
        page.get_by_text(demo.suspects("followers", 1)[0]["handle"]).first.wait_for()

        page.click("[data-testid=navigationFavorites]")
        dropped = page.evaluate_handle(
            "bytes => { const files = new DataTransfer();"
            "files.items.add(new File([new Uint8Array(bytes)], 'f.zip')); return files }",
            list(Path(visit["favourites"]).read_bytes()),
        )
        page.dispatch_event("[data-testid=main]", "drop", {"dataTransfer": dropped})
        page.click("[data-testid=expandFolder-shillscope]")
        for query in queries.library().values():
            page.get_by_text(query.title, exact=True).wait_for()
        assert page.outside == []
