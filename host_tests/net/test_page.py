"""The page, in Chromium."""

import re
import shutil
import signal
import sys
from os import kill

import pytest
from playwright.sync_api import expect, sync_playwright

from support.simulator import PATIENCE_S
from support.wj80 import Wj80, wait_until

expect.set_options(timeout=PATIENCE_S * 1000)


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def page(browser):
    errors = []
    with browser.new_context(viewport={"width": 360, "height": 740}, locale="en-GB") as phone:
        page = phone.new_page()
        page.on("pageerror", lambda error: errors.append(error.message))
        yield page
    assert errors == []


@pytest.fixture
def sim(page):
    with Wj80() as module:
        page.goto(module.port)
        log_in(page)
        yield module


def log_in(page, password="123456"):
    page.locator("#login").get_by_label("Password").fill(password)
    page.get_by_role("button", name="Log in").click()
    expect(page.locator("#connection")).to_have_text("Live")
    expect(page.locator("#login")).to_be_hidden()


def open_tab(page, name):
    page.locator("nav").get_by_role("link", name=name).click()


def alert(page):
    return page.get_by_role("alert").locator("visible=true")


def test_log_in_see_an_input_switch_an_output_and_keep_a_setting(page, wj80):
    sim = wj80()
    page.goto(sim.port)
    log_in(page)
    sim.send("ai3=12.5", "di2=1")
    expect(page.locator("#ai3")).to_contain_text("12.500 mA")
    expect(page.locator("#di2")).to_contain_text("On")
    expect(page.locator("#trend path").nth(3)).to_have_attribute("d", re.compile("M.*L"))
    page.get_by_role("switch", name="DO1").click()
    page.get_by_label("AO (mV)").fill("2000")
    page.get_by_role("button", name="Set").click()
    wait_until(lambda: sim.outputs() == {"do": [0, 1], "ao": [2.0]})

    name = '<img src=x onerror="alert(1)">泵'
    open_tab(page, "Network")
    page.get_by_label("Module name").fill(name)
    page.get_by_label("Work mode").select_option("Modbus TCP")
    expect(page.get_by_label("Local port")).to_have_value("502")
    page.get_by_role("button", name="Save and restart").click()
    expect(alert(page)).to_contain_text("restarts")
    assert "modbus_tcp" in sim.read_note()
    page.reload()
    log_in(page)
    expect(page.locator("h1")).to_have_text(name)
    assert (page.title(), page.locator("img").count()) == (name, 0)
    assert sim.master().read(210) == [0x80]


def test_input_settings_and_power_on_values_are_saved(page, sim):
    page.locator("#power-on").get_by_label("DO0").check()
    page.locator("#power-on").get_by_role("button").click()
    expect(alert(page)).to_have_text("Saved.")
    open_tab(page, "Inputs")
    page.get_by_label("Data format").select_option("% of full scale")
    page.get_by_label("Readings per second").select_option(label="80")
    page.locator("#input-settings").get_by_label("AI7").uncheck()
    page.get_by_role("button", name="Save").click()
    expect(alert(page)).to_have_text("Saved.")
    websocket = sim.websocket()
    websocket.send("$00\r$02")
    assert [websocket.recv(PATIENCE_S) for _ in range(2)] == ["!001220000007F\r", "!025\r"]
    sim.send("power-cycle")
    assert sim.outputs()["do"] == [1, 0]
    expect(alert(page)).to_contain_text("Log in again")


def test_a_bad_field_is_named_and_nothing_is_saved_or_lost(page, sim):
    open_tab(page, "Network")
    page.get_by_label("Module name").fill("Pump")
    page.get_by_label("Gateway").fill("10.0.0")
    page.get_by_role("button", name="Save and restart").click()
    expect(alert(page)).to_contain_text("Gateway: enter an address")
    expect(page.get_by_label("Gateway")).to_be_focused()
    open_tab(page, "Live")
    open_tab(page, "Network")
    expect(page.get_by_label("Module name")).to_have_value("Pump")
    sim.log_in()
    assert sim.api("settings")[1]["name"] == "WJ80-RJ45"


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the firmware's process in /proc")
def test_a_module_that_stops_answering_shows_no_values_until_it_is_back(page, sim):
    sim.send("ai0=12")
    expect(page.locator("#ai0")).to_contain_text("12.000")
    kill(sim.firmware_pid(), signal.SIGSTOP)
    try:
        expect(page.get_by_text("The connection is lost")).to_be_visible()
        assert not re.search(r"\d\.\d", page.locator("#channels").inner_text())
        expect(page.get_by_role("switch", name="DO0")).to_be_disabled()
    finally:
        kill(sim.firmware_pid(), signal.SIGCONT)
    expect(page.locator("#ai0")).to_contain_text("12.000")


@pytest.mark.usefixtures("sim")
def test_it_asks_for_a_new_password_until_there_is_one(page):
    page.get_by_text("factory password").click()
    form = page.locator("#new-password")
    for field, value in zip(
        form.locator("input").all(), ("123456", "sesame", "sesam"), strict=True
    ):
        field.fill(value)
    form.get_by_role("button").click()
    expect(alert(page)).to_contain_text("New password again")
    form.get_by_label("again").fill("sesame")
    form.get_by_role("button").click()
    expect(alert(page)).to_have_text("Saved.")
    page.get_by_role("button", name="Log out").click()
    log_in(page, "sesame")
    expect(page.get_by_text("factory password")).to_be_hidden()


@pytest.mark.usefixtures("sim")
def test_every_text_is_in_both_languages_and_each_tab_fits_a_phone(page):
    page.get_by_role("button", name="中文").click()
    page.reload()
    expect(page.locator("#connection")).to_have_text("实时")
    assert page.evaluate("Object.values(TEXTS).every((pair) => pair.length === 2)")
    assert page.locator("[data-text]").evaluate_all("all => all.every(e => TEXTS[e.dataset.text])")
    for link in page.locator("nav a").all():
        link.click()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
