"""The projection engine, its steps and methods, and scenarios, intervals and evaluation."""
