"""`python -m cli` is the same as `mudline`."""

from cli.main import main

if __name__ == "__main__":
    main()
