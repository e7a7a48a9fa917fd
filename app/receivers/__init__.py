"""The recipes for solar receivers: fin arrays, gas columns and gas cavities."""
