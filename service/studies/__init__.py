"""Questions that are answered on request and store nothing."""
