"""Runs one deck at every point of a grid of parameters.

`study` is what a worker is sent and what it does; `pools` and `cluster` are where it runs; `dispatch` feeds
them; `journal` lets a sweep resume; `table` is the result.
"""
