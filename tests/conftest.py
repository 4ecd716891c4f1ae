import os
import shutil
from types import SimpleNamespace

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits

from benchmarks import mosquitto
from slabwatch.cli.main import main
from slabwatch.errors import log
from tests.helpers import ThisProcess, watched_page
from tests.web.job import run_assets

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
threadpool_limits(1)
# No test may send a notice to wherever the developer's own environment points.
for name in [name for name in os.environ if name.startswith("SLABWATCH_")]:
    del os.environ[name]
os.environ |= {
    "NO_PROXY": "127.0.0.1,localhost",
    "no_proxy": "127.0.0.1,localhost",
    "OPENBLAS_NUM_THREADS": "1",
}


def pytest_collection_modifyitems(items):
    """The slow ones first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.parent.name not in ("pipelines", "web", "notices", "hosting"))


@pytest.fixture(scope="session", autouse=True)
def runs_in_this_process():
    """A worker takes seconds to start, and would not see a test's patches. `start` gives the real ones."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("slabwatch.pipelines.runner.Worker", ThisProcess)
        for module in ("cli.commands.run", "cli.commands.demo", "pipelines.workers"):
            patch.setattr(f"slabwatch.{module}.usable_cores", lambda: 1)
        yield


@pytest.fixture(scope="module", autouse=True)
def runs_without_dagster(request):
    """Dagster adds two seconds to a run. Where only the results are tested, the assets are called alone."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.parent.name in ("analysis", "forecast", "notices"):
            patch.setattr("slabwatch.pipelines.definitions.run_site", run_assets)
            patch.setattr("slabwatch.pipelines.runner._engine", lambda: run_assets)
        yield


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        log.handlers = []
        assert "Traceback" not in err
        assert "unexpected failure" not in err
        return SimpleNamespace(status=status, out=out, err=err)

    return call


@pytest.fixture
def free_port():
    return mosquitto.free_port()


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium if there is one, and else Playwright's own."""
    with sync_playwright() as playwright:
        browsers = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
        yield playwright.chromium.launch(executable_path=next(browsers, None))


@pytest.fixture(params=[(375, 667), (1280, 800)], ids=["phone", "desktop"])
def page(browser, request):
    with watched_page(browser, *request.param) as page:
        yield page
