"""The tables and worked examples of four papers, recomputed and set beside the printed ones."""
