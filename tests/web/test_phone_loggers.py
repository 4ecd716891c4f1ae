"""Logger files, as someone with a phone adds them."""

from playwright.sync_api import expect

from slabwatch.editing.sensors import form_row_of
from tests.web.job import Job
from tests.web.logger_files import ISO, export, put, stored_periods
from tests.web.phone import on_phone


def add(phone, name, content):
    phone.page.goto(phone.home + "upload")
    phone.send("file", name, content.encode())
    phone.look()
    phone.tap("main form button")


def test_a_known_loggers_files_go_in_and_the_preview_survives_back(tmp_path, browser):
    with Job(tmp_path) as job:
        put(job, "logger-1.csv", export("2025-04-28", days=6, dates=ISO))
        with on_phone(job, browser, "loggers", "upload") as phone:
            page = phone.page
            add(phone, "logger-2.csv", export("2025-05-04"))
            expect(page.locator("label.option")).to_have_text(
                [
                    "4 May 2025 00:00 – 4 May 2025 21:00 (Day, month, year)",
                    "5 Apr 2025 00:00 – 5 Apr 2025 21:00 (Month, day, year)",
                ]
            )
            assert page.locator("main select").count() == 0
            page.check("[value=dmy]")
            phone.press("Continue")
            expect(page.locator("#saved")).to_contain_text("Logger: logger; readings from: 4 May 2025")

            add(phone, "logger-3.csv", export("2025-05-06"))
            expect(page.locator("#saved")).to_contain_text("logger; readings from: 6 May 2025 00:00")
            phone.look()
            add(phone, "copy.csv", export("2025-05-06"))
            expect(page.locator("main")).to_contain_text('copy.csv is in already: the logger "logger"')

            add(phone, "download.csv", export("2025-05-07"))
            page.reload()
            assert page.input_value("[name=source]") == "logger"
            assert page.inner_text(".for-sensor legend") == "a"
            assert 'this is the sensor "a". In the floor: floor, 32 mm deep.' in phone.text
            assert not page.locator("[name='0.0.sensor_name']").is_visible()
            phone.press("Take them in")
            expect(page.locator("#saved")).to_contain_text("download.csv")
            page.go_back()
            expect(page.locator("main")).to_contain_text("download.csv is in already")

            add(phone, "bath.csv", export("2025-05-06", dates=ISO, rh=80))
            expect(page.locator("main")).to_contain_text("a_RH is 80.0 here and 90.0 there")
            assert page.input_value("[name=source]") == "+"
            phone.press("Take them in")
            expect(page.locator("#refusal")).to_contain_text("Depth")
            page.reload()
            expect(page.locator("#preview h2")).to_have_text("bath.csv")

            page.goto(phone.home + "upload?language=sv")
            add(phone, "rapport.pdf", "%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\n")
            expect(page.get_by_role("alert")).to_have_text(
                "rapport.pdf är en PDF eller en bild, och mätvärden kan inte läsas ur den. "
                "Exportera dem som CSV eller Excel från loggerns program."
            )
            phone.look()
        assert stored_periods(job)["logger-3.csv"] == "2025-05-06 00:00"


def test_a_corrected_probe_is_told_as_judged(tmp_path, browser):
    with Job(tmp_path) as job:
        job.export(a=94)
        job.run()
        with on_phone(job, browser, "corrected", "sensors") as phone:
            phone.fill({f"{form_row_of('a')}.uncertainty_rh": 3})
            phone.press("Save")
            phone.fill({"why": "The certificate says 3"})
            phone.tap("#question button:not([name=back])")
            phone.verdict()
            expect(phone.page.locator("main")).to_contain_text('Probe "a" is being judged: floor, 32 mm')
            assert "Set aside" not in phone.text
            phone.look()
