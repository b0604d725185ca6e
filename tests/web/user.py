"""What a user does on a page."""

from playwright.sync_api import expect

from fitrules.base.language import Message, worded
from tests.web.serving import connected

expect.set_options(timeout=40_000)
_PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def say(page, key, **arguments):
    return worded(Message(key, **arguments), page.evaluate("navigator.language")[:2])


def press(page, key):
    page.get_by_role("button", name=say(page, key), exact=True).last.click()


def drop(page, file):
    page.locator("input[type=file]").last.set_input_files(file)


def arrive(page, kind="case"):
    page.wait_for_url(f"**/{kind}/*")
    connected(page)
    settled(page)


def settled(page):
    page.wait_for_selector(".side:not(.stale)")


def open_section(page, title):
    page.locator(".tabs button", has_text=title).first.click()
    expect(page.locator(".tabs .current")).to_contain_text(title)


def cell(page, row, key):
    return page.locator(f'.ag-row[row-index="{row}"] .ag-cell[col-id="{key}"]')


def type_in(page, row, key, text):
    cell(page, row, key).dblclick()
    cell(page, row, key).locator("input").fill(text)
    page.keyboard.press("Enter")


def paste(page, row, key, text):
    cell(page, row, key).click()
    page.evaluate(_PASTE, text)


def field(page, key, within=""):
    return page.locator(f'{within} [data-field$="{key}"]').first


def pick(page, control, text):
    control.locator(".q-field").first.click()
    page.get_by_role("option", name=text).first.click()
    expect(page.get_by_role("option")).to_have_count(0)


def figure(page, name):
    return page.locator(f'.side:not(.stale) .figure[data-name="{name}"]')


def shows(page, name, value):
    """The side has this very number, to the last digit."""
    expect(figure(page, name)).to_have_attribute("data-value", repr(value))


def save_as(page, name, format="web.as-json"):
    press(page, "web.save-as")
    page.get_by_label(say(page, "web.file-name")).last.fill(name)
    page.get_by_role("radio", name=say(page, format)).last.click()
    press(page, "web.save")


def is_saved(page):
    expect(page.locator(".toolbar .chip")).to_have_text(say(page, "web.saved"))


def downloaded_report(page):
    with page.expect_download() as download:
        press(page, "web.report")
    return download.value.path().read_text(encoding="utf-8")
