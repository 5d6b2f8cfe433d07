import html
import json
import os
import re
import shutil
import subprocess

import pytest

from seirc.document.html.render import to_html, to_html_fragment
from tests.support.documents import AWKWARD, sampler

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --dump-dom"
)
# The report sits in frames of set widths, since a headless window cannot be as narrow as a phone.
MEASURE = """<script>onload = () => { document.body.textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => {
    const all = selector => [...page.querySelectorAll(selector)];
    const top = element => element.getBoundingClientRect().top;
    return {
      spill: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      title: page.querySelector("h1").textContent,
      scripts: all("script").length,
      links: all("nav a").map(link => !!page.querySelector(link.getAttribute("href"))),
      stacked: all("mfrac").map(fraction => top(fraction.children[0]) < top(fraction.children[1])),
      clipped: all(".diagram foreignObject div").filter(div => div.scrollWidth > div.clientWidth + 1).length,
      drawings: all("figure").map(figure => figure.querySelector("svg").getBoundingClientRect().height),
    };
  })) }</script>"""


@pytest.fixture(scope="module")
def page():
    return to_html(sampler())


def test_the_page_needs_nothing_else(page):
    assert not re.search(r"<script|<link|<img|src=|url\(|@import|https?:", page)
    assert html.escape(AWKWARD) in page


def test_a_fragment_styles_only_itself():
    fragment = to_html_fragment(sampler())
    style = re.search("<style>(.*)</style>", fragment, re.DOTALL)[1]
    assert all(".seirc" in selector for selector in re.findall(r"([^{}]+)\{[^{}]*\}", style))
    assert "<body" not in fragment
    assert "<math" in fragment


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
def test_in_a_browser_at_phone_and_desktop_widths(page, tmp_path):
    frames = (f'<iframe width="{width}" srcdoc="{html.escape(page)}"></iframe>' for width in (360, 1400))
    harness = tmp_path / "harness.html"
    harness.write_text(f'<!DOCTYPE html><meta charset="utf-8">{MEASURE}{"".join(frames)}', encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}", harness.as_uri()]
    dump = subprocess.run(command, capture_output=True, timeout=180, check=True).stdout.decode()
    phone, desktop = json.loads(html.unescape(re.search("<body>(.*)</body>", dump, re.DOTALL)[1]))
    for seen in (phone, desktop):
        assert (seen["spill"], seen["scripts"], seen["clipped"]) == (0, 0, 0)
        assert seen["title"].startswith(AWKWARD)
        assert seen["links"] == [True] * 3
        assert set(seen["stacked"]) == {True}
        assert min(seen["drawings"]) > 30
