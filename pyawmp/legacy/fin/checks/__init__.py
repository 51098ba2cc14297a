"""Where the fin whale program, or pyawmp, would not run a deck as written."""
