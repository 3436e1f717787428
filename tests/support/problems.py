"""Checking an error response."""


def refusal(response, status):
    """The detail of a problem that must have this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]
