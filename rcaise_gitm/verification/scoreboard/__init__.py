"""The model beside empirical ones, on years of satellite density. See docs/verify.md."""
