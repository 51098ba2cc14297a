"""The parts of every operating model: stock, hunt, surveys and streams."""
