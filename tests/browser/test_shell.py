from playwright.sync_api import expect

STEPS = {"data": "Data", "missingness": "Missingness", "setup": "Set-up", "results": "Results", "report": "Report"}


def sees_after_the_title(visitor, text):
    shown = "text => getComputedStyle(document.querySelector('h1'), '::after').content.includes(text)"
    visitor.page.wait_for_function(shown, arg=text)


def test_each_released_address_shows_the_apps_name_and_its_step(visit):
    visitor = visit()
    title = visitor.main.locator("h1").first
    for number, (path, name) in enumerate(STEPS.items(), 1):
        visitor.open(path)
        expect(visitor.page).to_have_title(f"{name} · BRISE")
        expect(visitor.page.get_by_test_id("stSidebarLogo")).to_be_visible()
        expect(visitor.page.locator("a[aria-current=page]")).to_have_text(name)
        sees_after_the_title(visitor, f"Step {number} of 5")
        assert title.bounding_box()["y"] < 30  # the frame takes no height from the page
    visitor.goes_to("How it works")
    sees_after_the_title(visitor, "none")
