"""Where a pass runs: on the threads of this machine, or on a cluster."""
