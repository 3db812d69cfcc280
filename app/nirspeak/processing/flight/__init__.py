"""Times of flight, after Papadimitriou et al. in Biomedical Optics Express."""
