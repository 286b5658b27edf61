"""What the names in `tdagzip` are made of: one-shot calls, files, and the threads behind them."""
