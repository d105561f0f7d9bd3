"""The app as it is used: real processes, real runs and a real browser."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from denguecast import open_run
from tests.conftest import eventually
from tests.simulated import NO_FIGURES, weekly_frame, write

FRAME = weekly_frame(60)[["week_start", "cases"]]


def test_from_an_empty_folder_to_the_brief_on_a_phone(user, browser, tmp_path, tmp_path_factory):
    write(tmp_path / "denguecast.toml", "# Ours.\n")
    doubtful = FRAME.rename(columns={"cases": "kasus rs"}).assign(**{"kasus puskesmas": FRAME.cases // 3})
    page, noise, addresses = browser.new_page(viewport={"width": 390, "height": 800}, locale="id"), [], []
    for event in ("console", "pageerror"):
        page.on(event, lambda happened: noise.append(happened))
    page.on("request", lambda request: addresses.append(request.url))

    def click(name, role="button"):
        target = page.get_by_role(role, name=name).first
        target.wait_for(timeout=180_000)
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        target.click(timeout=180_000)

    page.goto(str(user.base_url))
    assert page.get_by_role("button", name="Coba contoh").is_visible()
    click("Tambahkan berkas", "link")
    page.set_input_files("[name=cases]", write(tmp_path_factory.mktemp("desk") / "dbd.csv", doubtful))
    click("Lihat yang terbaca")
    page.get_by_label("kasus puskesmas").check()
    click("Simpan jawaban")
    page.wait_for_selector("svg.chart")
    assert not list(tmp_path.glob("data/raw/*/*"))
    click("Terima berkas")
    click("Buat buletin")
    page.wait_for_selector("progress")
    page.get_by_role("link", name="Baca buletin").wait_for(timeout=180_000)
    with page.expect_download() as download:
        click("PDF", "link")
    click("Baca buletin", "link")
    assert page.locator("h1").inner_text() == "Buletin DBD"
    run = open_run(tmp_path / "data/processed/latest")
    assert Path(download.value.path()).read_bytes() == (run.folder / "brief.pdf").read_bytes()
    assert run.table("weekly").cases.tolist() == (FRAME.cases // 3).tolist()
    assert (tmp_path / "denguecast.toml").read_text().startswith("# Ours.")
    assert not noise and all(address.startswith((str(user.base_url), "data:")) for address in addresses)

    (status,) = user.get("/api/status").json()
    assert (
        list(status) == list(run.table("status"))
        and status["total_4_weeks"] == run.table("status").total_4_weeks[0]
    )
    assert [row["value"] for row in user.get("/api/forecast?location=ALL").json()] == run.table(
        "forecast"
    ).value.tolist()
    assert user.get("/api/forecast?location=x").status_code == user.get("/run.json").status_code == 404
    assert "/api/forecast" in user.get("/api/docs").text
    assert "2 weekly cycles" in user.get("/what-if?location=all").text
    assert user.get("/what-if?location=all&homes=180").status_code == 400


def test_two_users_share_a_run_and_a_killed_one_loses_nothing(launch, user_of, tmp_path, prefect_api):
    from flows.weekly import weekly_run

    write(tmp_path / "denguecast.toml", NO_FIGURES)
    write(tmp_path / "data/raw/cases/a.csv", FRAME[:58])
    first = Path(weekly_run(str(tmp_path), lang="en"))
    write(tmp_path / "data/raw/cases/b.csv", FRAME[58:])
    user = launch()
    users, issued = (
        [user, user_of(user.base_url)],
        open_run(first).table("forecast").query("output_type_id == 0.5").value.iloc[0],
    )

    def runs():
        return [
            child
            for child in psutil.Process().children()
            if child.status() != "zombie" and f"--workdir={tmp_path}" in child.cmdline()
        ]

    user.submit("/run")
    eventually(lambda: "Smoothing" in user.get("/run").text)
    runs()[0].kill()
    eventually(lambda: "No bulletin was made" in user.get("/run").text)
    assert "could not make the bulletin" in user.get("/").text
    assert user.get("/report.html").content == (first / "report.html").read_bytes()

    with ThreadPoolExecutor() as pool:
        assert all(page.url.path == "/run" for page in pool.map(lambda each: each.submit("/run"), users))
    assert len(runs()) == 1
    eventually(lambda: all("is ready" in each.get("/run").text for each in users))
    newest, oldest = (run["run_id"] for run in user.get("/api/runs").json())
    record = rf"<td>{issued:.0f} \(\d+–\d+\)</td><td>{FRAME.cases[58]:.0f}</td>"
    assert oldest == first.name and re.search(record, user.get("/bulletins").text)
    user.submit("/withdraw-run", run=newest)
    assert user.get("/report.html").content == (first / "report.html").read_bytes()


@pytest.mark.parametrize(
    "page", ["/", "/bulletins", "/what-if", "/report.html", "/tables.zip", "/api/status", "/api/runs"]
)
def test_a_work_folder_of_format_version_1_is_shown(launch, tmp_path, page):
    shutil.copytree(Path(__file__).parents[1] / "store/version_1", tmp_path, dirs_exist_ok=True)
    answer = launch().get(page)
    assert answer.is_success and len(answer.content) > 200
