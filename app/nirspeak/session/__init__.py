"""The engine that joins the parts, and the session folder that records them."""
