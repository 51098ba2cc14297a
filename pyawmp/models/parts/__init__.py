"""The parts of which every operating model is made: stock, hunt, surveys and streams."""
