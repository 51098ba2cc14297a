"""AW-RES7, which turns a control program's outputs into statistics."""
