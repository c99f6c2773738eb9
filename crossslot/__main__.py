"""`python -m crossslot` is the `crossslot` command."""

from crossslot.cli import main

if __name__ == "__main__":
    main()
