"""An office's month in a real browser, on a phone."""

from pathlib import Path

from denguecast import open_run
from tests.office.offices import NAMES, office_counts, yearbook
from tests.simulated import NO_FIGURES, write


def test_a_typo_is_queried_published_as_unconfirmed_and_corrected(user, browser, tmp_path, prefect_api):
    from flows.weekly import weekly_run

    write(tmp_path / "denguecast.toml", NO_FIGURES + "forecast.paths = 200\nparallel.workers = 1\n")
    yearbook(tmp_path / "data/raw/cases/dbd.xlsx", office_counts())
    page = browser.new_page(viewport={"width": 390, "height": 800})

    def click(name, role="button"):
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        page.get_by_role(role, name=name, exact=True).first.click()
        page.wait_for_load_state()

    page.goto(f"{user.base_url}/counts")
    pasted = "\r\n".join(
        f"{name}\t{n}\t0" for name, n in [*zip(NAMES[:5], [1, 1, 10, 22, 4], strict=True)][::-1]
    )
    page.get_by_label("Temon I: Cases").evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        pasted,
    )
    click("Only save")
    assert "Galur has 22 cases" in page.inner_text("fieldset") and not list(tmp_path.glob("data/typed/*"))
    click("Only save")
    assert "No report for Oct 2025 from Kokap" in page.inner_text("#returns")

    first = open_run(weekly_run(str(tmp_path)))
    brief, status = (first.folder / "brief.txt").read_text(), first.table("status").set_index("location")
    assert status.level.Galur == "alarm" and status.is_unconfirmed.Galur and "Galur (22)" in brief
    assert "Kokap\n- Ask for the missing reports." in brief

    page.get_by_label("Or it should be").fill("2")
    click("Only save")
    second = open_run(weekly_run(str(tmp_path)))
    brief = (second.folder / "brief.txt").read_text()
    assert "Galur Oct 2025: 22 → 2" in brief and "Galur: Alarm →" in brief and "Unconfirmed" not in brief
    assert second.manifest["replaces"]["forecasts"] == ["Galur", "Total"]
    assert "replaced: made from" in user.get("/bulletins?location=Galur").text

    click("Galur", "link")
    click("Go back to this")
    assert page.get_by_label("Galur: Cases").input_value() == "22"
    page.goto(f"{user.base_url}/settings")
    with page.expect_download() as download:
        click("Download a backup")
    page.set_input_files(
        "[name=backup]",
        {"name": "b.zip", "mimeType": "application/zip", "buffer": Path(download.value.path()).read_bytes()},
    )
    click("Restore")
    assert "was restored" in page.inner_text(".done")


def test_an_upload_is_queried_before_it_is_accepted(user, tmp_path):
    yearbook(tmp_path / "data/raw/cases/dbd.xlsx", office_counts())
    report = "Puskesmas,Oktober 2025\n" + "\n".join(
        f"{name},{n}" for name, n in zip(NAMES, [1, 1, 1, 2, 4, 15], strict=True)
    )
    review = user.upload(("okt.csv", report.encode()))
    key = review.text.split('" value="mend"')[0].rpartition('name="')[2]
    assert "Were they swapped?" in review.text
    user.submit("/accept", batch=review.url.params["batch"], **{key: "mend"})
    assert 'name="cases:Wates" value="15"' in user.get("/counts?period=2025-10").text


def test_no_correction_is_lost_to_a_new_query_or_a_second_tab(user, tmp_path):
    counts = office_counts("2025-10")
    counts.iloc[-1] = [1, 1, 10, 22, 4, 0]
    yearbook(tmp_path / "data/raw/cases/dbd.xlsx", counts)
    key = user.get("/counts?period=2025-10").text.split('-value"')[0].rpartition('name="')[2]
    form = {
        "period": "2025-10",
        f"{key}-value": "2",
        key: "open",
        "cases:Kokap": "40",
        "was:cases:Kokap": "0",
    }
    page = user.submit("/counts", **form).text
    assert f'name="{key}-value" value="2"' in page
    new = page.rpartition('" value="right"')[0].rpartition('name="')[2]
    assert 'name="cases:Galur" value="2"' in user.submit("/counts", **form, **{new: "right"}).text
    late = user.submit("/counts", **{"period": "2025-10", "cases:Kokap": "1", "was:cases:Kokap": "0"})
    assert "saved another figure: Kokap 40" in late.text and 'name="was:cases:Kokap" value="40"' in late.text
