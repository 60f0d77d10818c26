"""What drives the model: the files' values ranked, screened, averaged and made continuous."""
