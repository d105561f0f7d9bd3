"""Remake the manual's screenshots by following an officer's routine in the real app, in each language.

    python scripts/pictures.py          # every language; or name some: en id

The cases are simulated, the places are invented, and every picture says so. They end with last month,
so that the bulletin is not stale. Chromium must be on PATH, or be named by the variable CHROMIUM.
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from denguecast.text.language import Language

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LABELS = {
    "en": "SIMULATED DATA: these places and counts are invented",
    "id": "DATA SIMULASI: wilayah dan angka ini rekaan",
}
MONTH_HEADINGS = ["Jan", "Feb", "Mar", "Apr", "Mei", "Jun", "Jul", "Agu", "Sep", "Okt", "Nov", "Des"]
# By district: its usual cases a month, and how many times that its outbreak has reached by the newest month.
DISTRICTS = {
    "Contoh Utara": (40, 3.5),
    "Contoh Timur": (25, 1.7),
    "Contoh Barat": (30, 1),
    "Contoh Selatan": (18, 0.7),
}
YEARS, OUTBREAK_MONTHS, PEAK_MONTH = 6, 4, 5
WIDTH_PX, MARGIN_PX, COLOURS = 860, 8, 64
RUN_TIMEOUT_MS = 600_000


def simulated_workbook(path: Path) -> Path:
    """As an office keeps it: a sheet a year, with a title, a column a month, and totals."""
    newest = pd.Timestamp.today().to_period("M") - 1
    months = pd.period_range(f"{newest.year - YEARS + 1}-01", newest, freq="M")
    rng = np.random.default_rng(0)
    season = np.exp(0.6 * np.cos(2 * np.pi * (months.month.to_numpy() - PEAK_MONTH) / 12))
    outbreak = np.clip(np.arange(len(months)) - len(months) + 1 + OUTBREAK_MONTHS, 0, None) / OUTBREAK_MONTHS
    cases = pd.DataFrame(
        {name: rng.poisson(usual * season * times**outbreak) for name, (usual, times) in DISTRICTS.items()},
        months,
    )
    book = openpyxl.Workbook()
    book.remove(book.active)
    for year, own in cases.groupby(months.year):
        sheet, unreported = book.create_sheet(str(year)), [None] * (12 - len(own))
        sheet.append([f"REKAP KASUS DBD TAHUN {year} (DATA SIMULASI)"])
        sheet.append([])
        sheet.append(["Kecamatan", *MONTH_HEADINGS, "Jumlah"])
        for name, counts in own.assign(Jumlah=own.sum(axis=1)).items():
            sheet.append([name, *counts.tolist(), *unreported, int(counts.sum())])
    book.save(path)
    return path


@contextmanager
def running_app(folder: Path) -> Iterator[str]:
    """`denguecast app` on loopback; yields its address. It is given no address to send alerts to."""
    command = [
        sys.executable,
        "-u",
        "-m",
        "flows",
        "app",
        "--workdir",
        str(folder),
        "--port",
        "0",
        "--no-browser",
    ]
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("DENGUECAST_", "PREFECT_API_"))}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as app:
        try:
            if not (address := re.search(r"http://[\d.:]+", app.stdout.readline())):
                sys.exit("The app did not start. Run `denguecast app` to see why.")
            yield address[0]
        finally:
            app.terminate()


def photograph(page: Page, code: str, name: str, down_to: str, ringed: str | None = None) -> None:
    """The labelled page, from its top to the element `down_to`, with a ring around the button to press."""
    page.wait_for_load_state()
    page.mouse.move(0, 0)
    page.evaluate(
        """label => {
            const strip = Object.assign(document.createElement("div"), {textContent: label});
            strip.style.cssText = "background:#1c2630;color:#fff;font:bold 14px/2 sans-serif";
            strip.style.textAlign = "center";
            document.body.prepend(strip);
            scrollTo(0, 0);
        }""",
        LABELS[code],
    )
    if ringed:
        page.get_by_text(ringed, exact=True).first.evaluate(
            "button => button.style.cssText = 'outline:3px dashed #d55e00;outline-offset:3px'"
        )
    box = page.locator(down_to).first.bounding_box()
    clip = {"x": 0, "y": 0, "width": WIDTH_PX, "height": box["y"] + box["height"] + MARGIN_PX}
    picture = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))).convert("RGB")
    path = IMAGES / code / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{path.relative_to(IMAGES)}: {path.stat().st_size // 1024} KB")


def follow_routine(page: Page, address: str, workbook: Path, code: str) -> None:
    t = Language(code)

    def press(name: str) -> None:
        page.get_by_text(t(name), exact=True).first.click(timeout=RUN_TIMEOUT_MS)

    page.goto(address)
    press("Settings")
    page.fill("[name=area]", "Kabupaten Contoh")
    press("Save")
    press("Files")
    page.set_input_files("[name=cases]", workbook)
    photograph(page, code, "add", "#upload", t("See what is understood"))
    press("See what is understood")
    page.wait_for_selector("svg.chart")
    photograph(page, code, "review", "div.buttons", t("Accept these files"))
    press("Accept these files")
    page.wait_for_selector("p.done")
    photograph(page, code, "make", "div.buttons", t("Make the bulletin"))
    press("Make the bulletin")
    page.get_by_text(t("The bulletin is ready")).wait_for(timeout=RUN_TIMEOUT_MS)
    page.goto(address)
    photograph(page, code, "ready", "p.buttons")
    press("Read the bulletin")
    page.wait_for_selector("table.ranking")
    photograph(page, code, "bulletin", "table.ranking")


def main(codes: list[str]) -> None:
    if not (
        chromium := os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    ):
        sys.exit("No Chromium was found. Install it, or name it in the variable CHROMIUM.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for code in codes:
            with tempfile.TemporaryDirectory() as folder, running_app(Path(folder) / "work") as address:
                page = browser.new_page(viewport={"width": WIDTH_PX, "height": 600}, locale=code)
                follow_routine(page, address, simulated_workbook(Path(folder) / "rekap-dbd.xlsx"), code)


if __name__ == "__main__":
    main(sys.argv[1:] or list(LABELS))
