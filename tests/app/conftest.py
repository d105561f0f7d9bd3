import re
from contextlib import ExitStack

import httpx
import pytest

from denguecast.request import RunRequest
from flows.commands.app import web_app


class User(httpx.Client):
    def token(self, page="/settings"):
        return re.search(r'name="csrf" value="(\w+)"', self.get(page).text)[1]

    def submit(self, action, **fields):
        return self.post(action, data={"csrf": self.token("/files")} | fields)

    def upload(self, *files, role="cases"):
        return self.post(
            "/upload", data={"csrf": self.token("/files")}, files=[(role, file) for file in files]
        )

    def add(self, *files, role="cases"):
        return self.submit("/accept", batch=self.upload(*files, role=role).url.params["batch"])


@pytest.fixture
def user_of():
    with ExitStack() as stack:
        yield lambda address: stack.enter_context(
            User(
                base_url=address,
                follow_redirects=True,
                trust_env=False,
                timeout=60,
                headers={"Accept": "text/html"},
            )
        )


@pytest.fixture
def launch(tmp_path, user_of):
    """Serve `tmp_path` on loopback from this process, and return a user of it."""
    with ExitStack() as stack:
        yield lambda: user_of(stack.enter_context(web_app(RunRequest(str(tmp_path)), "127.0.0.1", 0)))


@pytest.fixture
def user(launch):
    return launch()
