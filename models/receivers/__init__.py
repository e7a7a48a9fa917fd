"""Solar receivers: arrays of fins, and cavities of absorbing gas."""
