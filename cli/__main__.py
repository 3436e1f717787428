"""`python -m mudline.cli` is the same as `mudline`."""

from mudline.cli.main import main

if __name__ == "__main__":
    main()
