"""The public functions, and the one policy behind them: heuristic first, then exact."""
