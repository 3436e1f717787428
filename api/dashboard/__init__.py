"""The dashboard's page, scripts and styles. They hold no data: the scripts call the API."""
