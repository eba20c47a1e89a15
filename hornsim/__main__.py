"""`python -m hornsim`."""

from hornsim.cli import main

if __name__ == "__main__":
    main()
