"""What keeps earlier releases' programs working, and their stored runs opening."""
