"""``python -m geoproj``."""

from geoproj.cli import main

if __name__ == "__main__":
    main(prog_name="geoproj")
