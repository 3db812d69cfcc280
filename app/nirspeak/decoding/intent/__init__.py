"""`intent`, the default decoder: it weighs what people really do, and answers only for one who means one option."""
