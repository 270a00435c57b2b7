"""The job ``backtest``."""
