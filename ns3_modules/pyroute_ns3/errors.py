# SPDX-License-Identifier: GPL-2.0-only
"""Errors that are not the input's fault."""


class SimulationError(RuntimeError):
    """ns-3 is missing, could not be built against, or did not finish a run."""
