import pytest

from post_office import PASSWORD, PostOffice


@pytest.fixture
def open_office(tmp_path, monkeypatch):
    monkeypatch.setenv("TEST_SMTP_PASSWORD", PASSWORD)
    offices = []
    yield lambda *arguments, **options: offices.append(PostOffice(tmp_path, *arguments, **options)) or offices[-1]
    for office in offices:
        office.controller.stop()


@pytest.fixture
def office(open_office):
    return open_office()
