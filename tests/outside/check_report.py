"""Opens Seamline's reports in headless Chromium, of a scene whose names and notes try to be markup.

Usage: check_report.py SEAMLINE
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from program import require

NAMES = ["<script>window.hacked=1</script>", "a\"b'c<d & e", "<img src=x onerror='window.hacked=1'>"]
NOTE = "</p><script>window.hacked=1</script> &amp; <a href=https://example.invalid>"
# The slopes of three strips side by side. Their two seams crease by 2.86 and 5.71 degrees.
SLOPES = [0.0, 0.05, -0.05]


def scene() -> str:
    text, height = f"title = {json.dumps(NAMES[0])}\n", 0.0
    for k, (name, slope) in enumerate(zip(NAMES, SLOPES, strict=True)):
        points = [[[3 * k + i, j, height + slope * i] for j in range(4)] for i in range(4)]
        text += f"[[patch]]\nname = {json.dumps(name)}\nfamily = 'bezier'\npoints = {points}\n"
        height += 3 * slope
    return text + f"[[note]]\ntext = {json.dumps(NOTE)}\nposition = [3, 1, 0]\n"


def check_page(page: Page, path: Path, pictures: int) -> None:
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri(), wait_until="networkidle")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    require(len(widths) == pictures and all(widths), f"{path.name} shows {pictures} pictures")
    require(page.evaluate("window.hacked") is None and page.locator("script").count() == 1, "and runs no name")
    require(all(url == path.as_uri() or url.startswith("data:") for url in requests), "and asks for nothing else")
    require(page.locator("a").count() == 0 and page.pdf().startswith(b"%PDF"), "and has no link, and prints")


def check_seams(page: Page) -> None:
    names = page.locator("table.seams td:first-child")
    [worst, other] = names.all_inner_texts()
    require(NAMES[2] in worst and NAMES[1] in worst and NAMES[0] in other, "it lists the seams, by their very names")
    page.locator("table.seams th", has_text="angle").click()
    require(names.all_inner_texts() == [other, worst], "and sorts them")
    require(page.locator("p.note").inner_text() == NOTE and page.locator("svg").count() == 6, "with note and plots")


def main() -> None:
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    require(browser is not None, "Chromium is on the path")
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, file = Path(name), "<b>'strips'.toml"
        (folder / file).write_text(scene(), encoding="utf-8")
        # Each has its exit status, and its count of pictures.
        reports = [
            (["check", file, "--require", "G1"], 1, 9),
            (["stitch", file, "--all", "G1", "-o", "mended.toml"], 0, 13),
            (["compare", file, "mended.toml", "--limit", "1"], 0, 2),
        ]
        chromium = playwright.chromium.launch(executable_path=browser)
        for arguments, status, pictures in reports:
            path, page = folder / f"{arguments[0]}.html", chromium.new_page()
            command = [Path(sys.argv[1]).resolve(), *arguments, "--report", path]
            ran = subprocess.run(list(map(str, command)), cwd=folder, check=False, capture_output=True)
            require(ran.returncode == status, f"{arguments[0]} exits with {status}")
            check_page(page, path, pictures)
            if arguments[0] != "compare":
                check_seams(page)


if __name__ == "__main__":
    main()
