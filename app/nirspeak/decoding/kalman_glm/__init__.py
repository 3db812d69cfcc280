"""`kalman-glm`, the first default decoder. Old sessions rest on its every figure, so it is never changed."""
