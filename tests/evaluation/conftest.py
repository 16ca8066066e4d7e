import pytest


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing is most of the cost of a small run."""
    from vedette.reports import charts, pictures

    for module in (pictures, charts):
        monkeypatch.setattr(module, "render", lambda draw: pictures.Picture("data:,", "not drawn"))
