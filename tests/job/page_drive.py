"""Drives batches' pages in headless Chromium, with real clicks and keys, from an empty folder.

    page_drive.py
"""
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

QUERIES = ["cymbal", "footstep wood", "impact", "hits", "ui", "campfire", "kick", "bell", "tamb", "thu", "hi-hat",
           "Sliding the BOXES", "dropped coins", "glasses", "tub", "ice", "zzz", "?!", "the", "lock", "CC-BY-SA",
           "gunshot"]


def shell(command, folder="."):
    return subprocess.run(["bash", "-ec", command], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "mute-audio",
                 "disable-smooth-scrolling", f"user-data-dir={Path('profile').resolve()}"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    def __init__(self, browser, path, width=1280):
        self.browser = browser
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        browser.get("about:blank")
        browser.get(Path(path).resolve().as_uri())

    def get(self, expression):
        return self.browser.execute_script(f"const all = (s) => [...document.querySelectorAll(s)]; return {expression}")

    def expect(self, expression, wanted):
        deadline = time.monotonic() + 20
        while (got := self.get(expression)) != wanted:
            assert time.monotonic() < deadline, f"{expression} is {got!r}, not {wanted!r}"
            time.sleep(0.02)

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def card(self, name):
        return self.browser.find_element(By.XPATH, f"//article[h2 = {json.dumps(name)}]")

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def click(self, element, share_across=0.5):
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        offset = round((share_across - 0.5) * element.size["width"])
        ActionChains(self.browser, duration=0).move_to_element_with_offset(element, offset, 0).click().perform()
        self.expect("document.activeElement.tagName == 'AUDIO'", False)  # a timer takes the focus back

    def filter(self, words):
        self.find("input").send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, words)

    def shown(self):
        return self.get("""all('article').filter((card) => card.offsetHeight)
            .sort((a, b) => a.offsetTop - b.offsetTop || a.offsetLeft - b.offsetLeft)
            .map((card) => card.querySelector('h2').textContent)""")

    def expect_current(self, *names):
        self.expect("all('[aria-current] h2').map((name) => name.textContent)", list(names))

    def expect_playing(self, *names):
        self.expect("all('audio').filter((a) => !a.paused && a.currentTime > 0)"
                    ".map((a) => a.parentNode.querySelector('h2').textContent)", list(names))

    def copy(self):
        """Press C, and return what the clipboard then pastes into the filter."""
        self.press("c")
        self.expect("all('button').some((button) => button.textContent == 'Copied')", True)
        self.find("input").send_keys(Keys.CONTROL, "a", "v")
        return self.find("input").get_property("value")


def the_gallery_has_families_and_searches_as_presets_does(browser):
    shell("""phism batch $(phism presets | cut -d' ' -f1) -q --duration 0.01 -d all --page all.html""")
    page = Page(browser, "all.html")
    families = {path.name for path in Path(os.environ["ROOT"], "presets").iterdir() if path.is_dir()}
    assert sorted(page.get("all('main > h2').map((h) => h.textContent)")) == sorted(families)
    assert page.card("kit-kick.wav").find_element(By.XPATH, "preceding-sibling::h2[1]").text == "drums"
    assert "A kick drum" in page.card("kit-kick.wav").text and "CC-BY-4.0" in page.card("kit-kick.wav").text
    assert "Prefer ambience-fire" in page.card("campfire.wav").text
    for query in QUERIES:
        page.get(f"all('input')[0].value = {json.dumps(query)}, all('input')[0].dispatchEvent(new Event('input'))")
        wanted = [f"{preset['name']}.wav" for preset in json.loads(shell(f"phism presets --json -s '{query}' 2>&-"))]
        assert page.shown() == wanted, (query, page.shown(), wanted)
        assert page.find(".nothing").is_displayed() == (not wanted), query

    page = Page(browser, "all.html")
    page.press(Keys.END)
    page.expect("scrollY > 5000", True)
    assert 0 <= page.get("all('input')[0].getBoundingClientRect().top") < 50
    page.press("/", "footstep wood")
    assert page.shown() == ["step-wood.wav"]
    browser.get("about:blank")
    browser.back()
    assert page.shown() == ["step-wood.wav"]
    browser.refresh()
    assert page.shown() == ["step-wood.wav"] and page.find("input").get_property("value") == "footstep wood"


def the_keys_follow_the_mouse_and_a_hidden_loop_stops(browser):
    shell("phism batch cabasa sekere --sweep amount=0.1,1 --duration 0.5 --loop -d loops --page loops.html")
    a, b, c, d = (f"{name}_amount-{amount}.wav" for name in ("cabasa", "sekere") for amount in (0.1, 1))
    page = Page(browser, "loops.html")
    page.click(page.card(a).find_element(By.TAG_NAME, "audio"), 0.07)
    page.expect_playing(a)
    page.press(Keys.ARROW_RIGHT)
    page.expect_playing(b)
    page.click(page.card(b).find_element(By.TAG_NAME, "audio"), 0.07)
    page.expect_playing()
    page.press("j")
    page.expect_playing(c)
    page.press(Keys.ARROW_DOWN)
    page.expect_playing(d)
    page.press(Keys.ARROW_UP)
    page.expect_playing(a)
    page.press("/", "amount=1")
    assert sorted(page.shown()) == [b, d]
    page.expect_playing()
    page.expect_current()
    page.click(page.card(d).find_element(By.TAG_NAME, "p"))
    page.expect_current(d)
    assert page.copy() == f"phism sound sekere amount=1 --duration 0.5 --loop --seed 0 -o {d}"


def a_copied_command_works_anywhere_and_spares_the_take(browser):
    shell("""mkdir "it's here" elsewhere; cd "it's here"; echo '0 claves strike' > 'a b.score'
             phism sound claves -o body.wav
             phism batch 'a b.score' --set body=body.wav --room body.wav --normalize -3dB -d . --page site/a.html""")
    page = Page(browser, "it's here/site/a.html")
    assert "Plays claves" in page.card("a b.wav").text
    page.click(page.find("dl"))
    shell(page.copy(), "elsewhere")
    assert Path("elsewhere/a b-copy.wav").read_bytes() == Path("it's here/a b.wav").read_bytes()


def a_phone_shows_clipping_and_scales_with_large_buttons(browser):
    shell("phism batch claves -q --sweep gain=0,30 --duration 2 --name '{gain}/a' -d gains --page gains/a.html")
    page = Page(browser, "gains/a.html", width=360)
    assert page.get("all('main > h2').map((h) => h.textContent)") == ["0", "30"]
    assert "Clipped" in page.card("30/a.wav").text and "Clipped" not in page.card("0/a.wav").text
    assert page.get("document.documentElement.scrollWidth") <= 360
    assert page.get("Math.min(...all('button, input, audio').flatMap((e) => [e.offsetWidth, e.offsetHeight]))") >= 44
    # The picture is logarithmic from 50 Hz to 20 kHz, so 1 kHz is halfway, as 1 s is in 2 s.
    card = page.card("0/a.wav")
    picture = card.find_element(By.TAG_NAME, "img").rect
    pitch, second = (card.find_element(By.XPATH, f".//span[. = '{label}']").rect for label in ("1 kHz", "1 s"))
    assert abs(pitch["y"] + pitch["height"] / 2 - picture["y"] - picture["height"] / 2) < 1.5
    assert abs(second["x"] - picture["x"] - picture["width"] / 2) < 1.5
    page.filter("clipped")
    assert page.shown() == ["30/a.wav"]


def a_take_is_found_by_its_own_stroke_its_name_and_its_licence(browser):
    Path("p").write_text("directory = pack\nduration = 0.05\npage = pack.html\nvariations = 2\nname = {stroke}_{take}\n"
                         "[doors]\ninput = foley-door\nsweep = stroke=open,close,slam\n"
                         "[steps]\ninput = step-metal\nsweep = stroke=step,jump,land\n"
                         "[crate]\ninput = prop-crate\nname = {take}\n")
    shell("phism build p -q")
    for query, stems in (("slam", ["doors/slam"]), ("close", ["doors/close"]), ("jump", ["steps/jump"]),
                         ("land", ["steps/land"]), ("CC-BY", ["steps/step", "steps/jump", "steps/land"])):
        page = Page(browser, "pack.html")
        page.get(f"all('input')[0].value = '{query}', all('input')[0].dispatchEvent(new Event('input'))")
        assert page.shown() == [f"{stem}_00{take}.wav" for stem in stems for take in (1, 2)], (query, page.shown())
    for query in "doors/slam_002.wav", "slam_002":
        page.get(f"all('input')[0].value = '{query}', all('input')[0].dispatchEvent(new Event('input'))")
        assert page.shown() == ["doors/slam_002.wav"], (query, page.shown())


with start_browser() as chromium:
    for trial in (the_gallery_has_families_and_searches_as_presets_does,
                  a_take_is_found_by_its_own_stroke_its_name_and_its_licence,
                  the_keys_follow_the_mouse_and_a_hidden_loop_stops,
                  a_copied_command_works_anywhere_and_spares_the_take,
                  a_phone_shows_clipping_and_scales_with_large_buttons):
        trial(chromium)
        assert not (errors := chromium.get_log("browser")), errors
