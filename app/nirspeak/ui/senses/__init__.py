"""The outputs that cues go through, as the operator chooses and tests them."""
